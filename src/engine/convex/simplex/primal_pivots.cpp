// This file has the iteration of the primal simplex method, with Devex weights. It starts from a
// feasible basis.

#include "engine/convex/simplex/warm_simplex.hpp"
#include "linalg/dense.hpp"

namespace quadbound::lp {
namespace {

constexpr double least_primal_rate = 1e-9;  // A smaller entry of the pivot column may be rounding.
constexpr double widest_counted = 100;      // A bound loses a reduced cost times its range.
constexpr double ray_length = 100;          // A point on a ray is so many times its size out.
constexpr double largest_devex_weight = 1e8;

}  // namespace

int WarmSimplex::choose_improving(Values weights) const {
  int best = -1;
  double best_score = 0;
  for (int j = 0; j < variables(); ++j) {
    const double cost = state_.reduced_costs[j];
    const double gain = moves_[j] == moves_freely ? std::abs(cost) : -moves_[j] * cost;
    if (gain <= dual_tolerance / widest_counted ||
        gain * std::max(upper_[j] - lower_[j], 1.0) <= dual_tolerance)
      continue;
    const double score = gain * gain / (weights.empty() ? 1 : weights[j]);
    if (score <= best_score) continue;
    best = j;
    best_score = score;
  }
  return best;
}

/// This is Harris's ratio test.
WarmSimplex::PrimalStep WarmSimplex::choose_blocking(int entering, double direction) const {
  const auto room_of = [&](int p, double rate) {
    return std::max(
        0.0, rate > 0 ? basic_values_[p] - basic_lower_[p] : basic_upper_[p] - basic_values_[p]);
  };
  double reach = infinity;
  for (const int p : pivot_column_.support()) {
    const double rate = direction * pivot_column_[p];
    if (std::abs(rate) > least_primal_rate)
      reach = std::min(reach, (room_of(p, rate) + limits_.tolerance / 4) / std::abs(rate));
  }
  PrimalStep step{.length = upper_[entering] - lower_[entering]};
  if (step.length <= reach) return step;
  double best_rate = least_primal_rate;
  for (const int p : pivot_column_.support()) {
    const double rate = direction * pivot_column_[p];
    if (std::abs(rate) <= best_rate || room_of(p, rate) > reach * std::abs(rate)) continue;
    best_rate = std::abs(rate);
    step = {p, room_of(p, rate) / best_rate, rate < 0};
  }
  return step;
}

Outcome WarmSimplex::run_primal() {
  Vector weights;
  for (;;) {
    const int entering = choose_improving(weights);
    work_ += 1.5 * variables();
    if (entering < 0) return Outcome::optimal;
    if (must_stop()) return Outcome::unfinished;
    const double cost = state_.reduced_costs[entering];
    const double direction = cost < 0 ? 1 : -1;
    compute_pivot_column(entering);
    const PrimalStep step = choose_blocking(entering, direction);
    if (step.length == infinity && std::abs(cost) <= dual_tolerance) {
      shift_cost(entering, 0);
    } else if (step.length == infinity) {
      const double length = direction * ray_length * (1 + largest_size(basic_values_));
      move_along_column(length);
      values_[entering] += length;
      return Outcome::unbounded;
    } else if (step.position < 0) {
      move_along_column(direction * step.length);
      put_at(entering, opposite(state_.statuses[entering]));
      ++pivots_;
    } else {
      compute_pivot_row(step.position);
      if (!is_sound(step.position, entering)) {
        if (state_.factor.updates() == 0) return Outcome::failed;
        renew(false);
        continue;
      }
      weights.resize(variables(), 1);
      const double weight = weights[entering] / std::pow(pivot_column_[step.position], 2);
      for (const auto& [j, value] : pivot_row_)
        weights[j] = std::max(weights[j], value * value * weight);
      weights[state_.basic[step.position]] = std::max(weight, 1.0);
      if (weight > largest_devex_weight) weights.clear();
      exchange(step.position, entering, step.leaves_at_upper);
      if (state_.factor.is_worn()) renew(false);
    }
  }
}

}  // namespace quadbound::lp
