#include "kinds/stochastic/plans.hpp"

#include <fmt/format.h>

#include "engine/scenarios/outcomes.hpp"
#include "kinds/stochastic/validate.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stochastic {

using scenarios::Decisions, scenarios::Tree;

Decisions decisions_of(const Tree& tree, const Solution& solution) {
  require_values("solution.x", solution.x, tree.size(0), "one for each first-stage variable");
  if (std::ssize(solution.y) + 1 != tree.stages()) {
    throw InputError("solution.y", fmt::format("has {} stages, but the problem needs {}",
                                               solution.y.size(), tree.stages() - 1));
  }
  Decisions decisions{solution.x};
  for (Index d = 1; d < tree.stages(); ++d) {
    const std::string place = fmt::format("solution.y[{}]", d - 1);
    const scenarios::Level& level = tree.levels[d];
    Array stage = solution.y[d - 1];
    if (level.count() * tree.size(d) == 0) {
      decisions.emplace_back();
      continue;
    }
    if (level.count() < level.total && !stage.empty() && stage.shape()[0] == level.total)
      stage = select_rows(stage, level.numbers);
    require_shape(place, stage, {level.count(), tree.size(d)}, "nodes x variables");
    largest_entry(place, stage, 1);
    decisions.push_back(stage.to_dense());
  }
  return decisions;
}

Solution solution_of(const Tree& tree, Decisions decisions) {
  Solution solution{std::move(decisions[0])};
  for (Index d = 1; d < tree.stages(); ++d)
    solution.y.emplace_back(Array::Shape{tree.levels[d].count(), tree.size(d)},
                            std::move(decisions[d]));
  return solution;
}

scenarios::Judgement judge(const Tree& tree, const Cvar& cvar, const Decisions& decisions,
                           int threads) {
  scenarios::Judgement found = scenarios::evaluate(tree, decisions, threads);
  if (cvar.weight == 0 || !std::isfinite(found.objective)) return found;
  const scenarios::Tail tail = scenarios::tail_of(found.costs, tree.leaves().probability,
                                                  tree.sign(), cvar.level, tree.ranks);
  found.objective = (1 - cvar.weight) * found.objective + cvar.weight * tail.mean;
  return found;
}

void describe_costs(const Tree& tree, const Cvar& cvar, Values costs, Summary& summary) {
  const Vector& probabilities = tree.leaves().probability;
  summary.details["quantiles"] =
      scenarios::quantiles_of(costs, probabilities, scenarios::reported_levels, tree.ranks);
  if (cvar.weight == 0) return;
  summary.details["mean"] = {tree.ranks.sum_of(accurate_dot(costs, probabilities))};
  summary.details["cvar"] = {
      scenarios::tail_of(costs, probabilities, tree.sign(), cvar.level, tree.ranks).mean};
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const Tree tree = grow_tree(validate(problem), solution.sample, {}, no_deadline);
  return judge(tree, problem.cvar, decisions_of(tree, solution), 1);
}

}  // namespace quadbound::stochastic
