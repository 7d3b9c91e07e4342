// Registers the kind robust-least-squares.

#include "engine/robust/methods.hpp"
#include "kinds/robust_least_squares/json.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::robust_least_squares {
namespace {

using namespace formats;
using kinds::LabelledLines, kinds::named, kinds::show_nonzeros;

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  [[nodiscard]] std::string_view name() const override { return "robust-least-squares"; }
  [[nodiscard]] MethodNames methods() const override { return robust::static_methods; }

 private:
  [[nodiscard]] Problem from_json(const Json& root,
                                  const kinds::Reading& /*reading*/) const override {
    return read_robust_least_squares(root);
  }

  [[nodiscard]] Solution read_solution(const Problem& /*problem*/,
                                       const Json& value) const override {
    return {read_numbers(value.at("y"))};
  }

  [[nodiscard]] std::string solution_json(const Problem& problem, const Result& result,
                                          int /*threads*/) const override {
    return fmt::format(R"({{"y": {}{}}})", json_list(result.solution.y),
                       names_member(problem.names));
  }

  [[nodiscard]] LabelledLines solution_lines(const Problem& problem,
                                             const Result& result) const override {
    return {{"solution", show_nonzeros(result.solution.y, named(problem.names, "y"))}};
  }

  [[nodiscard]] std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} rows and {} columns", problem.b.size(), problem.A.shape()[1]);
  }

  [[nodiscard]] kinds::Yardstick yardstick(const Problem& problem) const override {
    return {Sense::min, 1e-12 * largest_size(problem.b)};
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

}  // namespace quadbound::robust_least_squares
