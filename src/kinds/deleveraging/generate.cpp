#include <cmath>

#include <fmt/format.h>

#include "core/random.hpp"
#include "kinds/deleveraging/formulation.hpp"

namespace quadbound::deleveraging {

Problem generate(const Recipe& recipe) {
  const Index m = recipe.assets;
  if (!(recipe.cross_impact >= 0 && recipe.cross_impact <= 1))
    throw InputError("cross_impact", "must be from 0 to 1");
  if (const Index most = recipe.cross_impact > 0 ? 2000 : 1'000'000; m < 1 || m > most) {
    throw InputError("assets", fmt::format("must be from 1 to {}", most));
  }
  Random random(recipe.seed);
  Problem problem{.max_leverage = {18, 18}, .shock_probability = 0.3};
  double value = 0;
  for (Index i = 0; i < m; ++i) {
    problem.holdings.push_back(random.between(500, 1000));
    problem.prices.push_back(random.between(10, 100));
    value += problem.holdings[i] * problem.prices[i];
  }

  double cost_of_selling_all = 0;  // It is in two equal parts.
  const auto draw_impact = [&](double least, double most) {
    std::vector<double> own(m);
    for (Index i = 0; i < m; ++i) {
      own[i] = random.between(least, most) * problem.prices[i] / problem.holdings[i];
      cost_of_selling_all += problem.holdings[i] * own[i] * problem.holdings[i] / 2;
    }
    if (recipe.cross_impact == 0) return Array({m}, std::move(own));
    std::vector<double> matrix(m * m);
    for (Index i = 0; i < m; ++i) {
      matrix[i * m + i] = own[i];
      for (Index j = 0; j < i; ++j) {
        matrix[i * m + j] = matrix[j * m + i] =
            random.between(-recipe.cross_impact, recipe.cross_impact) * std::sqrt(own[i] * own[j]);
        cost_of_selling_all += problem.holdings[i] * matrix[i * m + j] * problem.holdings[j];
      }
    }
    return Array({m, m}, std::move(matrix));
  };
  problem.temporary_impact = draw_impact(0.002, 0.02);
  problem.permanent_impact = draw_impact(0.005, 0.05);
  problem.liabilities = value * 20 / 21;
  problem.shock = 0.8 * std::max(value / 21 - cost_of_selling_all, 0.0);
  return problem;
}

}  // namespace quadbound::deleveraging
