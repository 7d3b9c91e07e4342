// This file registers the kind wclo, with its keys in files and its summary.

#include <quadbound/wclo.hpp>

#include "engine/worst_case/methods.hpp"
#include "kinds/typed_kind.hpp"
#include "kinds/wclo/solve.hpp"

namespace quadbound::wclo {
namespace {

using namespace formats;
using namespace kinds::wording;

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration()
      : TypedKind("wclo", names_of_methods(worst_case::general_methods(Command::solve))) {}

  bool has_witnesses() const override { return true; }

 private:
  Problem from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    root.allow_keys({"problem", "version", "name", "comment", "c", "A", "b0", "Q", "norm", "P",
                     "xi", "budget"});
    Problem problem{read_numbers(root.at("c")), read_array(root.at("A")),
                    read_numbers(root.at("b0")), read_array(root.at("Q"))};
    read_uncertainty_set(root, problem);
    validate(problem);
    return problem;
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("u")), numbers_if_any(value, "x")};
  }

  std::string solution_json(const Problem& /*problem*/, const Result& result,
                            int /*threads*/) const override {
    return fmt::format(R"({{"u": {}, "x": {}}})", json_list(result.solution.u),
                       list_or_null(result.solution.x));
  }

  LabelledLines solution_lines(const Problem& /*problem*/, const Result& result) const override {
    LabelledLines lines{shock_line(result.solution.u, result.status)};
    if (result.objective)
      lines.emplace_back("recourse", show_nonzeros(result.solution.x, indexed("x")));
    return lines;
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} variables and {} constraints, with {}", problem.c.size(),
                       problem.b0.size(), describe_set(problem.Q, problem.norm));
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    return {Sense::max, 1e-12 * largest_size(problem.c)};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::wclo
