#include "qcqp/root.hpp"

#include "qcqp/local_search.hpp"
#include "qcqp/obbt.hpp"
#include "qcqp/unboundedness.hpp"

namespace quadbound::qcqp {
namespace {

/// A convex model with each function replaced by its tangent at x.
LinearProgram linearised(const Context& context, const Point& x) {
  const auto tangent = [&](const Quadratic& function, const std::vector<Block>& blocks) {
    Quadratic line{function.linear, {}, function.constant};
    for (const Block& block : blocks) line.add(block.sign, block.tangent(x, context.box));
    return line;
  };
  LinearProgram program;
  for (const Interval bounds : context.box) program.add_variable(bounds.lower, bounds.upper);
  const Quadratic objective = tangent(context.model.objective, context.convexity.objective);
  for (const auto& [j, slope] : objective.linear) program.cost[j] += slope;
  program.constant = objective.constant;
  for (std::size_t i = 0; i < context.model.rows.size(); ++i) {
    const Row& row = context.model.rows[i];
    const Quadratic line = tangent(row.function, context.convexity.rows[i]);
    for (const auto& [j, slope] : line.linear) program.rows.add(j, slope);
    program.end_row(row.sides.lower - line.constant, row.sides.upper - line.constant);
  }
  return program;
}

/// The mean share of their widths that the nonconvex variables have lost.
double shrinkage(const Context& context, const Box& before) {
  double lost = 0;
  double count = 1e-9;
  for (std::size_t j = 0; j < before.size(); ++j) {
    if (!context.convexity.is_nonconvex[j] || before[j].width() < 1e-7) continue;
    lost += context.box[j].is_finite() ? 1 - context.box[j].width() / before[j].width() : 0;
    ++count;
  }
  return lost / count;
}

}  // namespace

bool prepare_root(Context& context, const LinearRelaxation& relaxation,
                  void (*find_points)(Context&)) {
  if (context.is_over() || !context.shrink_root()) return false;
  find_points(context);
  if (!context.shrink_root()) return false;
  try_to_prove_unbounded(context);
  if (!context.is_over()) derive_missing_bounds(context, relaxation);
  return !context.is_over();
}

lp::Solution bound_linearly(Context& context, const LinearRelaxation& relaxation,
                            LinearNode& root) {
  root.box = context.box;
  if (!context.incumbent.empty()) {
    const Tangents tangents = relaxation.tangents_at(root.box, context.incumbent);
    root.cuts.insert(root.cuts.end(), tangents.begin(), tangents.end());
  }
  lp::Solution solution =
      LinearBound(context, relaxation).solve(root, context.bracket.cutoff(), 40);
  if (solution.bound.value > context.bracket.bound()) context.note_leak(solution.bound.leak);
  context.bracket.offer_bound(solution.bound.value);
  if (solution.outcome == lp::Outcome::optimal && !solution.x.empty()) {
    context.offer(context.assess(solution.x));
    if (!context.is_over()) polish_all(context, {solution.x}, nearby);
  }
  return solution;
}

void tighten_root(Context& context, const LinearRelaxation& relaxation, LinearNode& root) {
  double budget = 1e9;
  for (int round = 0; round < 30 && !context.is_over(); ++round) {
    const Box before = context.box;
    const lp::Solution solution = bound_linearly(context, relaxation, root);
    if (context.is_over() || solution.outcome != lp::Outcome::optimal) return;
    if (solution.bound.leak == 0) {
      LinearBound(context, relaxation)
          .apply_reduced_costs(solution.bound, context.bracket.value(), context.box);
    }
    if (context.steps.obbt && !context.model.rows.empty()) {
      budget -= tighten_by_optimisation(context, relaxation, root, budget);
    }
    if (!context.shrink_root() || shrinkage(context, before) < 0.1) return;
  }
}

void solve_convex(Context& context, const LinearRelaxation& relaxation) {
  if (!context.shrink_root() || context.interior_point.bytes() > context.memory) return;
  const LocalSolution local = context.interior_point.solve(
      context.model.box, centre_of(context.box), {roaming, context.capped(500), context.deadline});
  context.offer(tidied(context, local.x));
  if (!context.shrink_root()) return;

  std::vector<double> multipliers = local.multipliers;
  for (double& multiplier : multipliers) multiplier = -multiplier;
  if (context.incumbent.empty()) {
    const lp::DualBound contradiction =
        lp::contradiction_from(linearised(context, local.x), multipliers);
    if (contradiction.value > 0 && is_finite(context.box)) context.bracket.offer_bound(infinity);
    return;
  }
  const auto prove = [&] {
    lp::DualBound bound = lp::bound_from(linearised(context, local.x), multipliers, 1e-9);
    if (relaxation.is_inexact_on(context.box)) bound.leak += epsilon;
    return bound;
  };
  lp::DualBound bound = prove();
  if (bound.leak > 0) {
    try_to_prove_unbounded(context);
    if (!context.is_over()) derive_missing_bounds(context, relaxation);
    bound = prove();
  }
  if (context.bracket.is_closed() || !(bound.value > context.bracket.bound())) return;
  context.note_leak(bound.leak);
  context.bracket.offer_bound(bound.value);
}

}  // namespace quadbound::qcqp
