// This file has optimisation-based bound tightening at the root: variables are minimised and
// maximised over the linear relaxation, with the objective below the incumbent.

#include "engine/global/root.hpp"

namespace quadbound::qcqp {
namespace {

constexpr Index most_probe_pivots = 1'000'000;       // This only guards against cycling.
constexpr std::size_t most_bounded_together = 5000;  // The common program grows with them.
constexpr double needed_bounds_work = 5e9;           // Without these bounds there is no proof.
constexpr double optional_bounds_work = 1e8;         // These bounds only make a proof easier.
constexpr int first_attempts = 10;              // Tightening ends after so many that gain nothing.
constexpr double worthwhile_tightening = 0.01;  // This share of a range counts as a gain.
constexpr int earned_attempts = 8;              // Each gain earns so many further attempts.

/// Minimises linear functions over the relaxation's points that are below the incumbent.
class Prober {
 public:
  Prober(const Context& context, const LinearRelaxation& relaxation, const LinearNode& root)
      : context_(context),
        program_(relaxation.on(context.box, root.cuts)),
        basis_(root.basis),
        simplex_(context.deadline) {
    const double value = context.bracket.value();
    if (value == infinity) return;
    for (Index j = 0; j < program_.variables(); ++j) {
      if (program_.cost[j] != 0) program_.rows.add(j, program_.cost[j]);
    }
    program_.end_row(-infinity, value - program_.constant +
                                    1e-10 * (1 + std::abs(value) + std::abs(program_.constant)));
  }

  convex::Result minimise(const std::vector<Term>& terms) {
    program_.constant = 0;
    std::ranges::fill(program_.cost, 0);
    for (const auto& [j, coefficient] : terms) program_.cost[j] = coefficient;
    convex::Result solution =
        simplex_.solve(program_, basis_, context_.capped(most_probe_pivots), lp::Pivoting::primal);
    if (solution.outcome == convex::Outcome::optimal) basis_ = solution.basis;
    return solution;
  }

  [[nodiscard]] double work() const { return simplex_.work(); }

 private:
  const Context& context_;
  LinearProgram program_;
  convex::Basis basis_;
  lp::Simplex simplex_;
};

/// It returns a side of a variable's range, by the sign with which it is minimised.
double& side_of(Box& box, const Term& side) {
  return side.coefficient > 0 ? box[side.variable].lower : box[side.variable].upper;
}

void round_integers(const Model& model, Box& box) {
  for (Index j = 0; j < model.variables(); ++j) {
    if (model.is_integer[j]) box[j] = {std::ceil(box[j].lower) + 0.0, std::floor(box[j].upper)};
  }
}

/// It runs one round, on one relaxation. It returns true if it found a bound.
bool derive_once(Context& context, const LinearRelaxation& relaxation) {
  LinearNode root;
  if (!context.incumbent.empty())
    root.cuts = relaxation.tangents_at(context.box, context.incumbent);
  Prober prober(context, relaxation, root);
  Box box = context.box;
  std::vector<Term> found;
  double dual_residual = 0;
  std::vector<Index> residual_columns;
  // Sides whose opposites are finite can all be bounded by one program, through their sum.
  const auto bound_together = [&](const std::vector<Term>& sides) {
    const proof::DualBound bound = prober.minimise(sides).bound;
    if (!std::isfinite(bound.value)) return;
    const Quadratic sum{sides};
    for (const Term& side : sides) {
      const double opposite = side_of(context.box, {side.variable, -side.coefficient});
      const double others =
          sides.size() > 1 ? sum.range(context.box).upper - side.coefficient * opposite : 0;
      side_of(box, side) = side.coefficient * (bound.value - others);
      found.push_back(side);
    }
    dual_residual = std::max(dual_residual, bound.dual_residual);
    residual_columns.insert(residual_columns.end(), bound.residual_columns.begin(),
                            bound.residual_columns.end());
  };

  std::vector<Term> open;
  std::vector<Term> half_open;
  for (Index j = 0; j < std::ssize(box); ++j) {
    for (const double sign : {1.0, -1.0}) {
      if (std::isfinite(side_of(box, {j, sign}))) continue;
      open.push_back({j, sign});
      if (std::isfinite(side_of(box, {j, -sign}))) half_open.push_back({j, sign});
    }
  }
  if (half_open.size() > 1 && half_open.size() <= most_bounded_together) bound_together(half_open);
  std::stable_partition(open.begin(), open.end(), [&](const Term& side) {
    return context.convexity.is_nonconvex[side.variable];
  });
  for (const Term& side : open) {
    const bool is_needed = context.convexity.is_nonconvex[side.variable];
    if (prober.work() > (is_needed ? needed_bounds_work : optional_bounds_work) ||
        context.deadline.passed())
      break;
    if (std::isinf(side_of(box, side))) bound_together({side});
    // The others only serve to certify the bound, and that takes them all.
    if (!is_needed && std::isinf(side_of(box, side))) break;
  }

  // Each bound holds up to r M, where r is its dual residual and M its largest such column. If
  // those are all bounded here, then M <= largest + r M, and the padding covers it.
  double largest = 1;
  for (const Interval bounds : box)
    largest = std::max(largest, bounds.is_finite() ? bounds.reach() : 0);
  for (const Term& side : found)
    side_of(box, side) -= side.coefficient * (1e-9 + 2 * dual_residual) * largest;
  const auto is_bounded = [&](Index column) {
    return column < std::ssize(box) && box[column].is_finite();
  };
  if (!std::ranges::all_of(residual_columns, is_bounded))
    context.note_pruning_residual(dual_residual);
  round_integers(context.model, box);
  context.box = std::move(box);
  return !found.empty();
}

}  // namespace

void derive_missing_bounds(Context& context, const LinearRelaxation& relaxation) {
  for (int round = 0; round < 4 && !is_finite(context.box); ++round) {
    if (!derive_once(context, relaxation) || !context.shrink_root()) return;
  }
}

double tighten_by_optimisation(Context& context, const LinearRelaxation& relaxation,
                               const LinearNode& root, double budget) {
  Prober prober(context, relaxation, root);
  Box& box = context.box;
  std::vector<Term> sides;
  for (Index j = 0; j < std::ssize(box); ++j) {
    if (!context.convexity.is_nonconvex[j] || box[j].width() < 1e-7) continue;
    sides.insert(sides.end(), {{j, 1}, {j, -1}});
  }
  // Each success buys a few more attempts.
  int attempts = first_attempts;
  while (!sides.empty() && attempts-- > 0 && prober.work() < budget && !context.deadline.passed()) {
    const Term side = sides.back();
    sides.pop_back();
    const convex::Result solution = prober.minimise({side});
    if (solution.bound.dual_residual > 0) continue;
    if (solution.outcome == convex::Outcome::infeasible) {
      context.bracket.offer_bound(context.bracket.value());
      break;
    }
    double& place = side_of(box, side);
    const double bound = solution.bound.value - 1e-9;
    if (bound > side.coefficient * place + worthwhile_tightening * box[side.variable].width())
      attempts += earned_attempts;
    if (bound > side.coefficient * place + 1e-7) place = side.coefficient * bound;
    if (solution.outcome != convex::Outcome::optimal || solution.x.empty()) continue;
    // A side that some point has reached cannot move.
    std::erase_if(sides, [&](const Term& other) {
      return std::abs(solution.x[other.variable] - side_of(box, other)) < 1e-7;
    });
  }
  round_integers(context.model, box);
  return prober.work();
}

}  // namespace quadbound::qcqp
