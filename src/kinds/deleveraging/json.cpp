#include "kinds/deleveraging/json.hpp"

#include <fmt/format.h>

#include "core/output_file.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/array_writer.hpp"
#include "kinds/deleveraging/formulation.hpp"

namespace quadbound::deleveraging {

using namespace formats;

Problem read_deleveraging(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "holdings", "prices",
                   "temporary_impact", "permanent_impact", "liabilities", "max_leverage", "shock",
                   "shock_probability"});
  const std::vector<double> limits = read_numbers(root.at("max_leverage"));
  if (limits.size() != 2)
    root.at("max_leverage").fail("must have two numbers, one for each period");
  Problem problem{read_numbers(root.at("holdings")),
                  read_numbers(root.at("prices")),
                  read_vector(root.at("temporary_impact")),
                  read_vector(root.at("permanent_impact")),
                  root.at("liabilities").number(),
                  {limits[0], limits[1]},
                  root.at("shock").number(),
                  root.at("shock_probability").number()};
  validate(problem);
  return problem;
}

void write_problem(const Problem& problem, std::string_view name, const Path& file) {
  OutputFile json(file);
  json.write(fmt::format(R"({{"problem": "deleveraging", "version": 1, "name": {},
 "holdings": {},
 "prices": {},
 "temporary_impact": {},
 "permanent_impact": {},
 "liabilities": {}, "max_leverage": {}, "shock": {}, "shock_probability": {}}}
)",
                         json_string(name), json_list(problem.holdings), json_list(problem.prices),
                         json_array(problem.temporary_impact, 1),
                         json_array(problem.permanent_impact, 1), json_number(problem.liabilities),
                         json_list(problem.max_leverage), json_number(problem.shock),
                         json_number(problem.shock_probability)));
  json.commit();
}

}  // namespace quadbound::deleveraging
