#include "kinds/systemic_risk/json.hpp"

#include <fmt/format.h>

#include "core/output_file.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/array_writer.hpp"
#include "formats/json/common_keys.hpp"
#include "kinds/systemic_risk/bank_tables.hpp"
#include "kinds/systemic_risk/network.hpp"

namespace quadbound::systemic_risk {

using namespace formats;

Problem read_systemic_risk(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "liabilities", "assets", "shocks",
                   "norm", "names"});
  BankTables tables(read_list(root.find("names"), [](const Json& name) { return name.text(); }));
  Problem problem{tables.read_liabilities(root.at("liabilities")),
                  tables.read_assets(root.at("assets")), tables.read_rows(root.at("shocks")),
                  read_norm(root), tables.names()};
  validate(problem);
  return problem;
}

void write_problem(const Problem& problem, std::string_view name, const Path& file) {
  const std::string names = problem.names.empty() ? ""
                                                  : fmt::format("\n \"names\": [{}],",
                                                                joined(problem.names, json_string));
  write_file(file,
             fmt::format(R"({{"problem": "systemic-risk", "version": 1, "name": {}, "norm": {},{}
 "liabilities": {},
 "assets": {},
 "shocks": {}}}
)",
                         json_string(name), json_norm(problem.norm), names,
                         json_array(problem.liabilities, 1), json_list(problem.assets),
                         json_array(problem.shocks, 1)));
}

}  // namespace quadbound::systemic_risk
