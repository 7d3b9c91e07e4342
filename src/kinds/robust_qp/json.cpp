#include "kinds/robust_qp/json.hpp"

#include "engine/robust/qp_model.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/common_keys.hpp"
#include "formats/json/set_json.hpp"

namespace quadbound::robust_qp {

using namespace formats;

namespace {

/// All but its set, whose shape may depend on the number of variables.
Function read_certain_part(const Json& value) {
  value.allow_keys({"Q", "A", "r", "root", "b", "c", "uncertainty", "a", "D", "name"});
  return {.Q = read_optional(value, "Q", read_matrix),
          .A = read_optional(value, "A", read_matrix),
          .r = read_optional(value, "r", read_numbers),
          .root = flag_of(value, "root"),
          .b = read_optional(value, "b", read_numbers),
          .c = value.number_or("c", 0),
          .a = read_optional(value, "a", read_numbers),
          .D = read_optional(value, "D", read_matrix)};
}

Function with_set(Function function, const Json& value, Index n) {
  if (const auto set = value.find("uncertainty")) {
    function.uncertainty = read_set(*set, function.A.empty() ? n : function.A.shape()[0],
                                    function.A.empty() && function.Q.empty() ? 1 : n);
  }
  return function;
}

}  // namespace

Problem read_robust_qp(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "objective", "constraints", "A", "b",
                   "Aeq", "beq", "lower", "upper", "names"});
  Problem problem{.objective = read_certain_part(root.at("objective")),
                  .A = read_optional(root, "A", read_matrix),
                  .b = read_optional(root, "b", read_numbers),
                  .Aeq = read_optional(root, "Aeq", read_matrix),
                  .beq = read_optional(root, "beq", read_numbers),
                  .lower = read_limits(root.find("lower"), -infinity),
                  .upper = read_limits(root.find("upper"), infinity),
                  .names = texts_of(root.find("names"))};
  const Index n = count_variables(problem);
  problem.objective = with_set(problem.objective, root.at("objective"), n);
  problem.constraints = read_list(root.find("constraints"), [&](const Json& value) {
    return with_set(read_certain_part(value), value, n);
  });
  model_of(problem, no_deadline);
  return problem;
}

}  // namespace quadbound::robust_qp
