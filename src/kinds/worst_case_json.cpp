#include "io/worst_case_json.hpp"

#include <fmt/format.h>

#include "core/output_file.hpp"
#include "io/array_reader.hpp"
#include "io/array_writer.hpp"
#include "io/bank_tables.hpp"
#include "io/text.hpp"
#include "worst_case/solve.hpp"
#include "worst_case/systemic/network.hpp"
#include "worst_case/two_stage/location.hpp"
#include "worst_case/two_stage/plan_model.hpp"

namespace quadbound::io {
namespace {

double read_norm(const Json& root) {
  const Json norm = root.at("norm");
  if (norm.is_number()) return norm.number();
  if (!norm.is_text() || parse_number(norm.text()) != infinity)
    norm.fail("must be a number of at least 1, or \"inf\"");
  return infinity;
}

std::string json_norm(double norm) {
  return norm == infinity ? "\"inf\"" : json_number(norm);
}

void write_text(const std::string& text, const Path& file) {
  OutputFile json(file);
  json.write(text);
  json.commit();
}

}  // namespace

wclo::Problem read_wclo(const Json& root) {
  root.allow_keys(
      {"problem", "version", "name", "comment", "c", "A", "b0", "Q", "norm", "P", "xi"});
  wclo::Problem problem{read_numbers(root.at("c")),
                        read_array(root.at("A")),
                        read_numbers(root.at("b0")),
                        read_array(root.at("Q")),
                        read_norm(root),
                        read_optional(root, "P", read_matrix),
                        read_optional(root, "xi", read_numbers)};
  wclo::validate(problem);
  return problem;
}

systemic_risk::Problem read_systemic_risk(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "liabilities", "assets", "shocks",
                   "norm", "names"});
  BankTables tables(read_list(root.find("names"), [](const Json& name) { return name.text(); }));
  systemic_risk::Problem problem{
      tables.read_liabilities(root.at("liabilities")), tables.read_assets(root.at("assets")),
      tables.read_rows(root.at("shocks")), read_norm(root), tables.names()};
  systemic_risk::validate(problem);
  return problem;
}

tsaro::Problem read_tsaro(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "d", "B", "rho", "integer", "c", "A",
                   "D", "b0", "Q", "norm"});
  tsaro::Problem problem{read_numbers(root.at("d")),
                         read_optional(root, "B", read_matrix),
                         read_optional(root, "rho", read_numbers),
                         {},
                         read_numbers(root.at("c")),
                         read_array(root.at("A")),
                         read_array(root.at("D")),
                         read_numbers(root.at("b0")),
                         read_array(root.at("Q")),
                         read_norm(root)};
  if (const auto integer = root.find("integer"))
    problem.integer = read_selection(*integer, std::ssize(problem.d));
  two_stage::validate(problem);
  return problem;
}

location_transport::Problem read_location_transport(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "fixed_cost", "capacity_cost",
                   "max_capacity", "transport_cost", "demand", "shocks", "norm"});
  location_transport::Problem problem{read_numbers(root.at("fixed_cost")),
                                      read_numbers(root.at("capacity_cost")),
                                      read_numbers(root.at("max_capacity")),
                                      read_array(root.at("transport_cost")),
                                      read_numbers(root.at("demand")),
                                      read_array(root.at("shocks")),
                                      read_norm(root)};
  location_transport::validate(problem);
  return problem;
}

void write_problem(const systemic_risk::Problem& problem, std::string_view name, const Path& file) {
  const std::string names = problem.names.empty() ? ""
                                                  : fmt::format("\n \"names\": [{}],",
                                                                joined(problem.names, json_string));
  write_text(fmt::format(R"({{"problem": "systemic-risk", "version": 1, "name": {}, "norm": {},{}
 "liabilities": {},
 "assets": {},
 "shocks": {}}}
)",
                         json_string(name), json_norm(problem.norm), names,
                         json_array(problem.liabilities, 1), json_list(problem.assets),
                         json_array(problem.shocks, 1)),
             file);
}

void write_problem(const location_transport::Problem& problem, std::string_view name,
                   const Path& file) {
  write_text(fmt::format(R"({{"problem": "location-transport", "version": 1, "name": {}, "norm": {},
 "fixed_cost": {},
 "capacity_cost": {},
 "max_capacity": {},
 "transport_cost": {},
 "demand": {},
 "shocks": {}}}
)",
                         json_string(name), json_norm(problem.norm), json_list(problem.fixed_cost),
                         json_list(problem.capacity_cost), json_list(problem.max_capacity),
                         json_array(problem.transport_cost, 1), json_list(problem.demand),
                         json_array(problem.shocks, 1)),
             file);
}

}  // namespace quadbound::io
