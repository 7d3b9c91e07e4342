#include "engine/global/plain_root.hpp"

#include "engine/global/cuts/envelopes.hpp"
#include "engine/global/formulation/lifting.hpp"
#include "engine/global/tree/bound_tightening.hpp"

namespace quadbound::qcqp {
namespace {

constexpr int most_envelope_rounds = 100;

struct PlainRoot {
  PlainRoot(Context& context, const Steps& steps)
      : tally(context), groundwork(lift(context), steps), solver(context, groundwork, tally, true) {
    const Formulation& formulation = groundwork.formulation;
    solver.update_ceiling();
    solver.relaxation.add(first_rows(formulation, true));
    if (!context.incumbent.empty())
      solver.relaxation.add(tangents_at(formulation, formulation.columns_of(context.incumbent)));
  }

  Tally tally;
  Groundwork groundwork;
  NodeSolver solver;
};

}  // namespace

void bound_by_envelopes(Context& context, bool uses_rlt) {
  Steps steps = context.steps;
  steps.rlt = uses_rlt;
  PlainRoot root(context, steps);
  NodeSolver& solver = root.solver;
  Verdict verdict = solver.solve();
  for (int round = 0; round < most_envelope_rounds &&
                      (verdict == Verdict::solved || verdict == Verdict::unbounded);
       ++round) {
    Separation separation = solver.separation();
    if (root.groundwork.rlt) root.groundwork.rlt->separate(separation);
    for (const FoundCut& cut : separation.found) solver.add_cuts({&cut.row, 1}, "rlt");
    if (solver.enforce() + std::ssize(separation.found) == 0) break;
    verdict = solver.solve();
  }
  const double bound = verdict == Verdict::unbounded ? -infinity : solver.prove();
  if (verdict == Verdict::solved) {
    solver.try_point();
    solver.polish_point();
  }
  root.tally.hand_over(context);
  context.bracket.offer_bound(std::min(bound, root.tally.settled));
}

void derive_missing_bounds(Context& context) {
  for (int round = 0; round < 4 && !is_finite(context.box); ++round) {
    PlainRoot root(context, context.steps);
    root.groundwork.tolerates_residuals = true;  // The ends are padded for them.
    const std::vector<Domain::Change> ends =
        derive_missing_ends(root.solver, *root.solver.relaxation.warm_rows());
    root.tally.hand_over(context);
    bool has_found = false;
    for (const auto& [column, range] : ends) {
      if (column >= context.model.variables()) continue;
      context.box[column] = context.model.is_integer[column]
                                ? Interval{std::ceil(range.lower) + 0.0, std::floor(range.upper)}
                                : range;
      has_found = true;
    }
    if (!has_found || !context.shrink_root()) return;
  }
}

}  // namespace quadbound::qcqp
