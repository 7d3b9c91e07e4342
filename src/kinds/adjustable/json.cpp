#include "kinds/adjustable/json.hpp"

#include "formats/json/array_reader.hpp"
#include "formats/json/common_keys.hpp"
#include "formats/json/set_json.hpp"
#include "kinds/adjustable/stages.hpp"

namespace quadbound::adjustable {

using namespace formats;

Problem read_adjustable(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "sense", "variables", "parameters",
                   "couplings", "objective", "constraints"});
  const auto read_variable = [](const Json& value) {
    value.allow_keys({"name", "lower", "upper", "adjustable", "integer", "observes"});
    Variable variable{value.at("name").text(), value.number_or("lower", -infinity),
                      value.number_or("upper", infinity), flag_of(value, "adjustable"),
                      flag_of(value, "integer")};
    if (value.find("observes")) variable.observes = texts_of(value.at("observes"));
    return variable;
  };
  const auto read_parameter = [](const Json& value) -> Parameter {
    value.allow_keys({"name", "lower", "upper"});
    return {value.at("name").text(), value.number_or("lower", -infinity),
            value.number_or("upper", infinity)};
  };
  const auto read_coupling = [](const Json& value) -> Coupling {
    value.allow_keys({"parameters", "uncertainty"});
    const std::vector<std::string> names = texts_of(value.at("parameters"));
    return {names, read_set(value.at("uncertainty"), std::ssize(names), 1)};
  };
  Problem problem{read_sense(root, Sense::min),
                  read_list(root.at("variables"), read_variable),
                  read_list(root.find("parameters"), read_parameter),
                  root.at("objective").text(),
                  texts_of(root.find("constraints")),
                  read_list(root.find("couplings"), read_coupling)};
  const Stages checked(problem);
  return problem;
}

}  // namespace quadbound::adjustable
