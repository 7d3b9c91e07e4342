#include "cli/robust_lines.hpp"

#include <numeric>

#include <fmt/format.h>

#include "cli/summary.hpp"
#include "core/dense.hpp"

namespace quadbound::cli {

Lines portfolio_lines(const robust_portfolio::Problem& problem,
                      const robust_portfolio::Result& result) {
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
  Lines lines{
      {"weights", show_nonzeros(weights, name)},
      {"comparison", fmt::format("{:<32}worst case; risk and return for {}", "as estimated", span)},
      {"",
       fmt::format("{0:>10}{1:>10}{2:>10}  {0:>10}{1:>10}{2:>10}", "objective", "risk", "return")}};
  const auto cells = [](const robust_portfolio::Figures& figures) {
    return fmt::format("{:10.4g}{:10.4g}{:10.4g}", figures.objective, figures.risk,
                       figures.mean_return);
  };
  for (const auto& [model, estimated, worst] : result.comparison)
    lines.emplace_back(fmt::format("  {}", to_string(model)),
                       cells(estimated) + "  " + cells(worst));
  return lines;
}

Lines rule_lines(const adjustable::Problem& problem, const adjustable::Solution& solution) {
  constexpr std::size_t most_shown = 10;
  Vector fixed = solution.x;
  Lines lines(1);
  const Matrix rule =
      solution.rule.empty()
          ? Matrix()
          : Matrix(std::ssize(fixed), std::ssize(problem.parameters), solution.rule.to_dense());
  for (Index j = 0; j < rule.rows(); ++j) {
    if (largest_size(rule[j]) == 0) continue;
    std::string text =
        fmt::format("{} = {:.6g}", problem.variables[j].name, std::exchange(fixed[j], 0));
    for (Index k = 0; k < rule.columns(); ++k) {
      if (std::abs(rule[j][k]) > 1e-7 * largest_size(rule.values()))
        text += fmt::format(" {} {:.6g} {}", rule[j][k] < 0 ? '-' : '+', std::abs(rule[j][k]),
                            problem.parameters[k].name);
    }
    lines.emplace_back("rule", text);
  }
  if (const std::size_t count = lines.size() - 1; count > most_shown) {
    lines.resize(most_shown + 1);
    lines.emplace_back("", fmt::format("and {} more", count - most_shown));
  }
  lines[0] = {"fixed", show_nonzeros(fixed, [&](Index j) { return problem.variables[j].name; })};
  if (lines.size() > 1 && largest_size(fixed) == 0) lines.erase(lines.begin());
  return lines;
}

}  // namespace quadbound::cli
