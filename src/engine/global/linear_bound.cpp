#include "engine/global/linear_bound.hpp"

#include "engine/global/unboundedness.hpp"

namespace quadbound::qcqp {

LinearBound::LinearBound(const Context& context, const LinearRelaxation& relaxation)
    : context_(context),
      relaxation_(relaxation),
      simplex_(context.deadline),
      tolerates_leaks_(!has_unbounded_product(context)) {}

/// Until there is a point, the status may come to rest on this verdict.
void LinearBound::verify(const LinearProgram& program, lp::Solution& solution) {
  if (solution.bound.leak == 0 || !tolerates_leaks_) return;
  Vector multipliers = solution.duals;
  const double budget = std::exchange(exact_budget_, proof::brief_effort);
  if (exact_bound_from(program, multipliers, proof::Claim::contradiction, budget).value > 0)
    solution.bound.leak = 0;
}

lp::Solution LinearBound::solve(LinearNode& node, double cutoff, int rounds) {
  lp::Solution solution;
  for (int round = 0;; ++round) {
    const double before = solution.bound.value;
    const LinearProgram program = relaxation_.on(node.box, node.cuts);
    lp::Solution next = simplex_.solve(program, node.basis, context_.capped(1'000'000));
    if (next.outcome == lp::Outcome::infeasible && cutoff == infinity) verify(program, next);
    if (relaxation_.is_inexact_on(node.box)) next.bound.leak += epsilon;
    if (next.bound.leak > 0 && !tolerates_leaks_) next.bound = {};
    if (next.outcome != lp::Outcome::optimal) {
      return round == 0 || next.bound.value > before ? next : solution;
    }
    solution = std::move(next);
    node.basis = solution.basis;
    const double value = solution.bound.value;
    const double distance = cutoff < infinity ? cutoff - value : std::abs(value) + 1e-6;
    const bool has_stalled = round % 4 == 3 && value - before < 1e-3 * distance;
    if (round == rounds || !(value < cutoff && value > -infinity) || has_stalled ||
        solution.x.empty())
      break;
    const Tangents cuts =
        relaxation_.separate(node.box, solution.x, std::clamp(1e-3 * distance, 1e-12, 1e-5));
    if (cuts.empty()) break;
    node.cuts.insert(node.cuts.end(), cuts.begin(), cuts.end());
  }

  const std::size_t first = node.basis.size() - node.cuts.size();
  std::size_t kept = 0;
  for (std::size_t k = 0; k < node.cuts.size(); ++k) {
    if (node.basis[first + k] == lp::basic) continue;
    node.basis[first + kept] = node.basis[first + k];
    node.cuts[kept++] = node.cuts[k];
  }
  node.cuts.resize(kept);
  node.basis.resize(first + kept);
  return solution;
}

void LinearBound::apply_reduced_costs(const proof::DualBound& bound, double ceiling,
                                      Box& box) const {
  if (!context_.steps.reduced_costs || bound.reduced_costs.empty() || ceiling <= bound.value)
    return;
  for (std::size_t j = 0; j < box.size(); ++j) {
    const double cost = bound.reduced_costs[j];
    if (cost == 0) continue;
    double room = (ceiling - bound.value) / std::abs(cost) * (1 + 1e-9) + 1e-12 * box[j].reach();
    if (context_.model.is_integer[j]) room = std::floor(room);
    if (!(room < 0.99 * box[j].width())) continue;
    box[j] = cost > 0 ? Interval{box[j].lower, box[j].lower + room}
                      : Interval{box[j].upper - room, box[j].upper};
  }
}

}  // namespace quadbound::qcqp
