// This file registers the kind robust-portfolio, with its keys in files and its summary.

#include <numeric>

#include <quadbound/robust_portfolio.hpp>

#include "core/names.hpp"
#include "formats/csv/returns.hpp"
#include "kinds/robust_portfolio/history.hpp"
#include "kinds/robust_portfolio/methods.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::robust_portfolio {
namespace {

using namespace formats;
using namespace kinds::wording;

std::string figures_json(const Figures& figures) {
  return fmt::format(R"({{"objective": {}, "risk": {}, "return": {}}})",
                     json_number(figures.objective), json_number(figures.risk),
                     json_number(figures.mean_return));
}

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("robust-portfolio", method_names()) {}

 private:
  Problem from_json(const Json& root, const kinds::Reading& reading) const override {
    root.allow_keys({"problem", "version", "name", "comment", "returns", "risk_aversion",
                     "confidence", "model", "names", "periods_per_year"});
    Returns returns = read_returns(root.at("returns"), Gaps::forbidden, reading.warnings);
    Problem problem{std::move(returns.values), root.at("risk_aversion").number()};
    problem.confidence = root.number_or("confidence", problem.confidence);
    problem.names = root.find("names") ? texts_of(root.at("names")) : returns.names;
    problem.periods_per_year = root.number_or("periods_per_year", returns.periods_per_year);
    if (const auto model = root.find("model")) {
      const std::vector<std::string_view> names{"nominal", "robust", "chance"};
      require_known("model", "model", model->text(), names);
      problem.model = static_cast<Model>(std::ranges::find(names, model->text()) - names.begin());
    }
    validate(problem);
    return problem;
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("weights")), read_optional(value, "W", read_matrix)};
  }

  std::string solution_json(const Problem& problem, const Result& result,
                            int /*threads*/) const override {
    const auto performance = [](const Performance& of) {
      return fmt::format(R"("{}": {{"estimated": {}, "worst": {}}})", to_string(of.model),
                         figures_json(of.estimated), figures_json(of.worst));
    };
    return fmt::format(
        R"({{"weights": {}{}, "periods_per_year": {}, "comparison": {{{}}}, "W": {}}})",
        json_list(result.solution.weights), names_member(problem.names),
        json_number(problem.periods_per_year), joined(result.comparison, performance),
        array_or_null(result.solution.W));
  }

  LabelledLines solution_lines(const Problem& problem, const Result& result) const override {
    Vector weights = result.solution.weights;
    std::vector<Index> order(weights.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](Index j) { return weights[j]; });
    for (std::size_t k = 0; k < order.size(); ++k) weights[k] = result.solution.weights[order[k]];
    const auto name = [&](Index k) {
      return problem.names.empty() ? fmt::format("weights[{}]", order[k]) : problem.names[order[k]];
    };
    const std::string span = problem.periods_per_year == 1
                                 ? "one period"
                                 : fmt::format("a year of {} periods", problem.periods_per_year);
    LabelledLines lines{{"weights", show_nonzeros(weights, name)},
                        {"comparison", fmt::format("{:<32}worst case; risk and return for {}",
                                                   "as estimated", span)},
                        {"", fmt::format("{0:>10}{1:>10}{2:>10}  {0:>10}{1:>10}{2:>10}",
                                         "objective", "risk", "return")}};
    const auto cells = [](const Figures& figures) {
      return fmt::format("{:10.4g}{:10.4g}{:10.4g}", figures.objective, figures.risk,
                         figures.mean_return);
    };
    for (const auto& [model, estimated, worst] : result.comparison)
      lines.emplace_back(fmt::format("  {}", to_string(model)),
                         cells(estimated) + "  " + cells(worst));
    return lines;
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("the {} model, with {} assets and {} periods", to_string(problem.model),
                       problem.returns.shape()[1], problem.returns.shape()[0]);
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    return {Sense::max, 1e-12 * History(problem).largest_coefficient()};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file, std::vector<std::string>* warnings) {
  return kinds::read_as<Problem>(kind(), file, warnings);
}

}  // namespace quadbound::robust_portfolio
