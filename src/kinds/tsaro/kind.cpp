// This file registers the kind tsaro, with its keys in files and its summary.

#include <quadbound/tsaro.hpp>

#include "kinds/tsaro/model.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::tsaro {
namespace {

using namespace formats;
using namespace kinds::wording;

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("tsaro", two_stage::outline().methods) {}

 private:
  Problem from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    root.allow_keys({"problem", "version", "name", "comment", "d", "B", "rho", "integer", "c", "A",
                     "D", "b0", "Q", "norm", "P", "xi", "budget"});
    Problem problem{read_numbers(root.at("d")),
                    read_optional(root, "B", read_matrix),
                    read_optional(root, "rho", read_numbers),
                    {},
                    read_numbers(root.at("c")),
                    read_array(root.at("A")),
                    read_array(root.at("D")),
                    read_numbers(root.at("b0")),
                    read_array(root.at("Q"))};
    read_uncertainty_set(root, problem);
    if (const auto integer = root.find("integer"))
      problem.integer = read_selection(*integer, std::ssize(problem.d));
    validate(problem);
    return problem;
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("z")), read_numbers(value.at("u")), is_worst_case(value)};
  }

  std::string solution_json(const Problem& /*problem*/, const Result& result,
                            int /*threads*/) const override {
    return fmt::format(R"({{"z": {}, "u": {}{}}})", json_list(result.solution.z),
                       json_list(result.solution.u), worst_case_key(result.solution.is_worst_case));
  }

  LabelledLines solution_lines(const Problem& /*problem*/, const Result& result) const override {
    return {{"first stage", show_nonzeros(result.solution.z, indexed("z"))},
            shock_line(result.solution.u, result.status)};
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} + {} variables ({} integer), with {}", problem.d.size(),
                       problem.c.size(), problem.integer.size(),
                       describe_set(problem.Q, problem.norm));
  }

  std::function<Evaluation()> ceiling_evaluator(const kinds::Problem& problem, const Json& value,
                                                double ceiling) const override {
    if (is_worst_case(value)) return {};
    return std::bind_front(evaluate_against, std::cref(content(problem)),
                           read_solution(content(problem), value), ceiling);
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    // A plan's objective is the bound of a search.
    const double unit = 1 / validate(problem).balanced().second.value_scale;
    return {Sense::min, two_stage::objective_accuracy * unit, 3 * two_stage::objective_accuracy};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::tsaro
