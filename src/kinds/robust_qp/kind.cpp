// Registers the kind robust-qp.

#include "engine/robust/methods.hpp"
#include "engine/robust/qp_model.hpp"
#include "kinds/robust_qp/json.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::robust_qp {
namespace {

using namespace formats;
using kinds::LabelledLines, kinds::named, kinds::show_nonzeros;

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  [[nodiscard]] std::string_view name() const override { return "robust-qp"; }
  [[nodiscard]] MethodNames methods() const override { return robust::static_methods; }

 private:
  [[nodiscard]] Problem from_json(const Json& root,
                                  const kinds::Reading& /*reading*/) const override {
    return read_robust_qp(root);
  }

  [[nodiscard]] Solution read_solution(const Problem& /*problem*/,
                                       const Json& value) const override {
    return {read_numbers(value.at("y"))};
  }

  [[nodiscard]] std::string solution_json(const Problem& problem, const Result& result,
                                          int /*threads*/) const override {
    return fmt::format(R"({{"y": {}{}, "worst_cases": [{}]}})", json_list(result.solution.y),
                       names_member(problem.names), joined(result.worst_cases, array_or_null));
  }

  [[nodiscard]] LabelledLines solution_lines(const Problem& problem,
                                             const Result& result) const override {
    return {{"solution", show_nonzeros(result.solution.y, named(problem.names, "y"))}};
  }

  [[nodiscard]] std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} variables, with {} constraints", count_variables(problem),
                       problem.constraints.size() + problem.b.size() + problem.beq.size());
  }

  [[nodiscard]] kinds::Yardstick yardstick(const Problem& problem) const override {
    return {Sense::min, 1e-10 * largest_coefficient(problem.objective)};
  }
};

}  // namespace

const kinds::Kind& kind() {
  static const Registration only;
  return only;
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::robust_qp
