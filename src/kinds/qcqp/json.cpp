#include "kinds/qcqp/json.hpp"

#include "formats/json/array_reader.hpp"
#include "kinds/qcqp/validate.hpp"

namespace quadbound::qcqp {

using namespace formats;

namespace {

template <class Function>
void read_terms(const Json& value, Function& function) {
  if (const auto Q = value.find("Q")) function.Q = read_array(*Q);
  if (const auto q = value.find("q")) function.q = read_vector(*q);
}

Constraint read_constraint(const Json& value) {
  value.allow_keys({"Q", "q", "lower", "upper", "name"});
  Constraint constraint;
  read_terms(value, constraint);
  constraint.lower = value.number_or("lower", -infinity);
  constraint.upper = value.number_or("upper", infinity);
  if (const auto name = value.find("name")) constraint.name = name->text();
  return constraint;
}

}  // namespace

Problem read_qcqp(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "sense", "objective", "constraints",
                   "lower", "upper", "integer", "names"});
  Problem problem{read_sense(root, Sense::min)};
  const Json objective = root.at("objective");
  objective.allow_keys({"Q", "q", "constant"});
  read_terms(objective, problem.objective);
  problem.objective.constant = objective.number_or("constant", 0);
  problem.constraints = read_list(root.find("constraints"), read_constraint);
  problem.lower = read_limits(root.find("lower"), -infinity);
  problem.upper = read_limits(root.find("upper"), infinity);
  problem.names = read_list(root.find("names"), [](const Json& name) { return name.text(); });

  // One number stands for all, but a list of one is more likely a mistake.
  const Index variables = count_variables(problem);
  for (const auto& [key, bounds] :
       {std::pair("lower", &problem.lower), std::pair("upper", &problem.upper)}) {
    if (bounds->size() == 1 && variables > 1 && !root.at(key).is_number()) {
      root.at(key).fail("has 1 entry, but there are " + std::to_string(variables) + " variables");
    }
  }
  if (const auto integer = root.find("integer"))
    problem.integer = read_selection(*integer, variables);
  return problem;
}

}  // namespace quadbound::qcqp
