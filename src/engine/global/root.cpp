#include "engine/global/root.hpp"

#include "engine/global/local_search.hpp"
#include "engine/global/plain_root.hpp"
#include "engine/proof/convex_bound.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index most_convex_steps = 500;  // A convex solve must reach full accuracy.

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
  if (std::ranges::all_of(context.model.rows, &Row::is_linear))
    return;  // The simplex method decides.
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

}  // namespace

bool prepare_root(Context& context, void (*find_points)(Context&)) {
  if (context.is_over() || !context.shrink_root()) return false;
  find_points(context);
  if (!context.shrink_root()) return false;
  try_to_prove_unbounded(context);
  if (!context.is_over()) derive_missing_bounds(context);
  return !context.is_over();
}

void solve_convex(Context& context) {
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
    if (!context.is_over()) derive_missing_bounds(context);
    bound = prove();
  }
  if (context.bracket.is_closed() || !(bound.value > context.bracket.bound())) return;
  context.note_residual(bound.dual_residual);
  context.bracket.offer_bound(bound.value);
}

}  // namespace quadbound::qcqp
