#include "engine/global/linear_bound.hpp"

#include "engine/global/root.hpp"
#include "engine/search/integer_branching.hpp"

namespace quadbound::qcqp {

constexpr Index most_node_pivots = 1'000'000;  // This only guards against cycling.
constexpr double stalled_cut_share = 1e-3;     // Cuts that close less of the gap have stalled.
constexpr double worthwhile_width = 0.99;      // A smaller change of a range is not worth it.

LinearBound::LinearBound(const Context& context, const LinearRelaxation& relaxation)
    : context_(context),
      relaxation_(relaxation),
      simplex_(context.deadline),
      tolerates_residuals_(!has_unbounded_product(context)) {}

/// Until there is a point, the status may come to rest on this verdict.
void LinearBound::verify(const LinearProgram& program, convex::Result& solution) {
  if (solution.bound.dual_residual == 0 || !tolerates_residuals_) return;
  Vector multipliers = solution.prices(program.rows.count());
  const double budget = std::exchange(exact_budget_, proof::brief_effort);
  if (exact_bound_from(program, multipliers, proof::Claim::contradiction,
                       {budget, context_.deadline})
          .value > 0)
    solution.bound.dual_residual = 0;
}

convex::Result LinearBound::solve(LinearNode& node, double cutoff, int rounds) {
  convex::Result solution;
  for (int round = 0;; ++round) {
    const double before = solution.bound.value;
    const LinearProgram program = relaxation_.on(node.box, node.cuts);
    convex::Result next = simplex_.solve(program, node.basis, context_.capped(most_node_pivots));
    if (next.outcome == convex::Outcome::infeasible && cutoff == infinity) verify(program, next);
    if (relaxation_.is_inexact_on(node.box)) next.bound.dual_residual += epsilon;
    if (next.bound.dual_residual > 0 && !tolerates_residuals_) next.bound = {};
    if (next.outcome != convex::Outcome::optimal)
      return round == 0 || next.bound.value > before ? next : solution;
    solution = std::move(next);
    node.basis = solution.basis;
    const double value = solution.bound.value;
    const double distance = cutoff < infinity ? cutoff - value : std::abs(value) + 1e-6;
    const bool has_stalled = round % 4 == 3 && value - before < stalled_cut_share * distance;
    if (round == rounds || !(value < cutoff && value > -infinity) || has_stalled ||
        solution.x.empty())
      break;
    const Tangents cuts = relaxation_.separate(
        node.box, solution.x, std::clamp(stalled_cut_share * distance, 1e-12, 1e-5));
    if (cuts.empty()) break;
    node.cuts.insert(node.cuts.end(), cuts.begin(), cuts.end());
  }

  convex::Basis::Statuses& rows = node.basis.rows;
  const std::size_t first = rows.size() - node.cuts.size();
  std::size_t kept = 0;
  for (std::size_t k = 0; k < node.cuts.size(); ++k) {
    if (rows[first + k] == convex::Basis::basic) continue;
    rows[first + kept] = rows[first + k];
    node.cuts[kept++] = node.cuts[k];
  }
  node.cuts.resize(kept);
  rows.resize(first + kept);
  return solution;
}

void LinearBound::apply_reduced_costs(const proof::DualBound& bound, double ceiling,
                                      Box& box) const {
  if (!context_.steps.reduced_costs || bound.reduced_costs.empty() || ceiling <= bound.value)
    return;
  for (std::size_t j = 0; j < box.size(); ++j) {
    const double cost = bound.reduced_costs[j];
    if (cost == 0) continue;
    if (context_.model.is_integer[j]) {
      box[j] = search::within_reduced_cost(box[j], cost, ceiling - bound.value);
      continue;
    }
    const double room =
        (ceiling - bound.value) / std::abs(cost) * (1 + 1e-9) + 1e-12 * box[j].reach();
    if (!(room < worthwhile_width * box[j].width())) continue;
    box[j] = cost > 0 ? Interval{box[j].lower, box[j].lower + room}
                      : Interval{box[j].upper - room, box[j].upper};
  }
}

}  // namespace quadbound::qcqp
