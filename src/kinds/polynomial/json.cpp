#include "kinds/polynomial/json.hpp"

#include <fmt/format.h>

#include "core/output_file.hpp"
#include "formats/json/array_writer.hpp"
#include "kinds/polynomial/model.hpp"

namespace quadbound::polynomial {

using namespace formats;

Problem read_polynomial(const Json& root) {
  root.allow_keys(
      {"problem", "version", "name", "comment", "sense", "variables", "objective", "constraints"});
  const auto read_variable = [](const Json& value) -> Variable {
    value.allow_keys({"name", "lower", "upper"});
    if (!value.find("lower") || !value.find("upper"))
      value.fail("needs a lower and an upper bound, since the proof rests on them");
    return {value.at("name").text(), value.at("lower").number(), value.at("upper").number()};
  };
  Problem problem{
      read_sense(root, Sense::min), read_list(root.at("variables"), read_variable),
      root.at("objective").text(),
      read_list(root.find("constraints"), [](const Json& item) { return item.text(); })};
  const Model checked(problem);
  return problem;
}

void write_problem(const Problem& problem, std::string_view name, const Path& file) {
  const auto variable = [](const Variable& v) {
    return fmt::format("\n  {{\"name\": {}, \"lower\": {}, \"upper\": {}}}", json_string(v.name),
                       json_number(v.lower), json_number(v.upper));
  };
  const auto constraint = [](const std::string& text) { return "\n  " + json_string(text); };
  OutputFile json(file);
  json.write(fmt::format(R"({{"problem": "polynomial", "version": 1, "name": {}, "sense": "{}",
 "variables": [{}],
 "objective": {},
 "constraints": [{}]}}
)",
                         json_string(name), to_string(problem.sense),
                         joined(problem.variables, variable), json_string(problem.objective),
                         joined(problem.constraints, constraint)));
  json.commit();
}

}  // namespace quadbound::polynomial
