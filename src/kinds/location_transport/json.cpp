#include "kinds/location_transport/json.hpp"

#include <fmt/format.h>

#include "core/output_file.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/array_writer.hpp"
#include "formats/json/common_keys.hpp"
#include "kinds/location_transport/solve.hpp"

namespace quadbound::location_transport {

using namespace formats;

Problem read_location_transport(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "fixed_cost", "capacity_cost",
                   "max_capacity", "transport_cost", "demand", "shocks", "norm"});
  Problem problem{read_numbers(root.at("fixed_cost")),
                  read_numbers(root.at("capacity_cost")),
                  read_numbers(root.at("max_capacity")),
                  read_array(root.at("transport_cost")),
                  read_numbers(root.at("demand")),
                  read_array(root.at("shocks")),
                  read_norm(root)};
  validate(problem);
  return problem;
}

void write_problem(const Problem& problem, std::string_view name, const Path& file) {
  write_file(file,
             fmt::format(R"({{"problem": "location-transport", "version": 1, "name": {}, "norm": {},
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
                         json_array(problem.shocks, 1)));
}

}  // namespace quadbound::location_transport
