// This file registers the kind robust-qp, with its keys in files and its summary.

#include <quadbound/robust_qp.hpp>

#include "engine/robust/methods.hpp"
#include "formats/json/common_keys.hpp"
#include "kinds/robust_qp/model.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::robust_qp {
namespace {

using namespace formats;
using namespace kinds::wording;

/// It returns all but its set, whose shape may depend on the number of variables.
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

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("robust-qp", robust::static_methods) {}

 private:
  Problem from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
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

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("y"))};
  }

  std::string solution_json(const Problem& problem, const Result& result,
                            int /*threads*/) const override {
    return fmt::format(R"({{"y": {}{}, "worst_cases": [{}]}})", json_list(result.solution.y),
                       names_member(problem.names), joined(result.worst_cases, array_or_null));
  }

  LabelledLines solution_lines(const Problem& problem, const Result& result) const override {
    return {{"solution", show_nonzeros(result.solution.y, named(problem.names, "y"))}};
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} variables, with {} constraints", count_variables(problem),
                       problem.constraints.size() + problem.b.size() + problem.beq.size());
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    return {Sense::min, 1e-10 * largest_coefficient(problem.objective)};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::robust_qp
