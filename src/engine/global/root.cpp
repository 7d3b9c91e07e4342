#include "engine/global/root.hpp"

#include "engine/global/local_search.hpp"
#include "engine/proof/convex_bound.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index most_convex_steps = 500;      // A convex solve must reach full accuracy.
constexpr int root_cut_rounds = 40;           // The root's cuts serve every node.
constexpr double tightening_work = 1e9;       // All rounds of bound tightening share this.
constexpr int most_tightening_rounds = 30;    // Ranges may go on shrinking without end.
constexpr double worthwhile_shrinkage = 0.1;  // A round that shrinks the box less is the last.

/// It serves a convex model whose local solve has found no point. Without the objective, the
/// barrier method finds one, or else the point that is nearest to being feasible.
void decide_feasibility(Context& context, const convex::Result& failed) {
  const auto refutes = [&](const convex::Result& local) {
    return proves_infeasible(proof::ConvexProblem{context.model, context.convexity, context.box},
                             local.x, local.prices(std::ssize(context.model.rows)),
                             context.deadline);
  };
  if (refutes(failed)) return context.bracket.offer_bound(infinity);
  context.note_attempt(failed.x);
  const auto is_curved = [](const Row& row) { return !row.function.products.empty(); };
  if (std::ranges::none_of(context.model.rows, is_curved)) return;  // The simplex method decides.
  Model feasibility_model = context.model;
  feasibility_model.objective = {};
  const convex::Result local =
      BarrierSolver(feasibility_model, context.deadline)
          .solve(feasibility_model.box, centre_of(context.box),
                 {wide_barrier, context.capped(most_convex_steps), context.deadline});
  context.offer(tidied(context, local.x));
  context.note_attempt(local.x);
  if (context.incumbent.empty() && refutes(local)) context.bracket.offer_bound(infinity);
}

/// It returns the mean share of their widths that the nonconvex variables have lost.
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

convex::Result bound_linearly(Context& context, const LinearRelaxation& relaxation,
                              LinearNode& root) {
  root.box = context.box;
  if (!context.incumbent.empty()) {
    const Tangents tangents = relaxation.tangents_at(root.box, context.incumbent);
    root.cuts.insert(root.cuts.end(), tangents.begin(), tangents.end());
  }
  convex::Result solution =
      LinearBound(context, relaxation).solve(root, context.bracket.cutoff(), root_cut_rounds);
  if (solution.bound.value > context.bracket.bound())
    context.note_residual(solution.bound.dual_residual);
  if (solution.bound.value == infinity) context.note_pruning_residual(solution.bound.dual_residual);
  context.bracket.offer_bound(solution.bound.value);
  if (solution.outcome == convex::Outcome::optimal && !solution.x.empty()) {
    context.offer(context.assess(solution.x));
    if (!context.is_over()) polish_all(context, {solution.x}, near_barrier);
  }
  return solution;
}

void tighten_root(Context& context, const LinearRelaxation& relaxation, LinearNode& root) {
  double budget = tightening_work;
  for (int round = 0; round < most_tightening_rounds && !context.is_over(); ++round) {
    const Box before = context.box;
    const convex::Result solution = bound_linearly(context, relaxation, root);
    if (context.is_over() || solution.outcome != convex::Outcome::optimal) return;
    if (solution.bound.dual_residual == 0) {
      LinearBound(context, relaxation)
          .apply_reduced_costs(solution.bound, context.bracket.value(), context.box);
    }
    if (context.steps.obbt && !context.model.rows.empty())
      budget -= tighten_by_optimisation(context, relaxation, root, budget);
    if (!context.shrink_root() || shrinkage(context, before) < worthwhile_shrinkage) return;
  }
}

void solve_convex(Context& context, const LinearRelaxation& relaxation) {
  if (!context.shrink_root() || context.barrier.bytes() > context.memory) return;
  const convex::Result local =
      context.barrier.solve(context.model.box, centre_of(context.box),
                            {wide_barrier, context.capped(most_convex_steps), context.deadline});
  context.offer(tidied(context, local.x));
  if (!context.shrink_root()) return;

  if (context.incumbent.empty()) return decide_feasibility(context, local);
  const auto prove = [&] {
    return proof::convex_bound({context.model, context.convexity, context.box}, local.x,
                               local.prices(std::ssize(context.model.rows)),
                               context.bracket.cutoff(), context.deadline);
  };
  proof::DualBound bound = prove();
  if (bound.dual_residual > 0 || bound.value == -infinity) {
    try_to_prove_unbounded(context);
    if (!context.is_over()) derive_missing_bounds(context, relaxation);
    bound = prove();
  }
  if (context.bracket.is_closed() || !(bound.value > context.bracket.bound())) return;
  context.note_residual(bound.dual_residual);
  context.bracket.offer_bound(bound.value);
}

}  // namespace quadbound::qcqp
