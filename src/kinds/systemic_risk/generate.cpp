#include "core/random.hpp"
#include "engine/worst_case/fields.hpp"
#include "kinds/systemic_risk/network.hpp"

namespace quadbound::systemic_risk {

Problem generate(const Recipe& recipe) {
  const bool is_given = !recipe.liabilities.empty();
  const Index n = is_given ? recipe.liabilities.shape()[0] : recipe.banks;
  require_count("banks", n, 5000);
  require_count("factors", recipe.factors, worst_case::most_factors);
  Problem problem{recipe.liabilities, Vector(n), {}, recipe.norm, recipe.names};
  Random random(recipe.seed);
  if (!is_given) {
    Vector debts(n * n);
    for (Index k = 0; k < n * n; ++k) debts[k] = k / n == k % n ? 0 : random.lognormal(0.4);
    problem.liabilities = Array({n, n}, std::move(debts));
  }
  for (double& asset : problem.assets)
    asset = is_given ? random.between(50, 200) : random.between(0.5, 5);
  Vector shocks(n * recipe.factors);
  for (double& shock : shocks) shock = is_given ? random.between(-15, 15) : random.between(-3, 3);
  problem.shocks = Array({n, recipe.factors}, std::move(shocks));
  validate(problem);
  return problem;
}

}  // namespace quadbound::systemic_risk
