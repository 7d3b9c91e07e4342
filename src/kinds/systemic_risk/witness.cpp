// Proves that no payments clear a shock, from the problem's own numbers.

#include "engine/worst_case/recourse.hpp"
#include "kinds/systemic_risk/methods.hpp"
#include "linalg/entries.hpp"

namespace quadbound::systemic_risk {
namespace {

/// A shock that passes the assets by less than this share may be outside its ball by rounding.
constexpr double least_excess = 1e-10;

/// It sums the assets after the shock. `weight_of(i)` is the ray's entry that weighs bank i.
template <class WeightOf>
proof::Form assets_after(const Problem& problem, Values u, const WeightOf& weight_of) {
  const Index n = std::ssize(problem.assets);
  proof::Form assets;
  Vector sizes(n);
  for_each_in_block(problem.shocks, 0, n, std::ssize(u), [&](Index i, Index k, double shock) {
    assets.push_back({weight_of(i), shock, u[k]});
    sizes[i] += std::abs(shock);
  });
  for (Index i = 0; i < n; ++i) {
    assets.push_back({weight_of(i), problem.assets[i]});
    assets.push_back({weight_of(i), least_excess, sizes[i] + std::abs(problem.assets[i])});
  }
  return assets;
}

}  // namespace

std::optional<proof::Ray> exhaustion_by(const Problem& problem, Values u) {
  proof::RayConditions conditions;
  conditions.descents.push_back(assets_after(problem, u, [](Index) { return Index{0}; }));
  return proof::Ray::near(Vector{1}, conditions);
}

std::optional<proof::Ray> ray_against(const Problem& problem, const Network& network, Values u) {
  if (auto ray = exhaustion_by(problem, u)) return ray;
  const worst_case::Model given = network.to_model();
  worst_case::Model model = given;
  model.balance();
  Vector weights = refuting_prices(model, u);
  if (weights.empty()) return std::nullopt;
  const Vector row_scales =
      worst_case::balance_system(given.rows, given.side_sizes(), given.cost).rows;
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] = std::max(-weights[i], 0.0) * row_scales[i];

  // No bank's shortfall may raise the weighted equity, which is negative even if all pay in full.
  const Index n = network.banks();
  proof::RayConditions conditions;
  proof::Form equity = assets_after(problem, u, [](Index i) { return i; });
  std::vector<proof::Form> passed_on(n);
  for_each_in_block(problem.liabilities, 0, n, n, [&](Index debtor, Index creditor, double debt) {
    for (proof::Form* form : {&passed_on[debtor], &equity}) {
      if (debt != 0 && weights[creditor] > 0) form->push_back({creditor, debt});
      if (debt != 0 && weights[debtor] > 0) form->push_back({debtor, -debt});
    }
  });
  for (Index i = 0; i < n; ++i) {
    conditions.require(std::move(passed_on[i]), false, true);
    conditions.require({{i, 1}}, false, true);
  }
  conditions.descents.push_back(std::move(equity));
  return proof::Ray::near(proof::snapped(std::move(weights)), conditions);
}

}  // namespace quadbound::systemic_risk
