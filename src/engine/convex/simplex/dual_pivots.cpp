// This file has the iteration of the dual simplex method.

#include <tuple>

#include "engine/convex/simplex/warm_simplex.hpp"

namespace quadbound::lp {
namespace {

constexpr double least_dual_rate = 1e-9;  // A smaller entry of the pivot row may be rounding.
constexpr double doubtful_pivot = 1e-6;   // A smaller pivot is taken only from a fresh factor.
constexpr double stable_share = 0.05;     // A shorter step is better than a pivot below this.
constexpr int idle_pivots = 12;           // After so many without a gain, the costs are perturbed.
constexpr double cost_perturbation = 2e-7;  // This is its share of a cost, and of the typical one.
constexpr double harmless_shift = 1e-5;     // With larger shifts, the objective says nothing.
constexpr double value_rounding = 1e-13;    // A large value may pass its bound by this share.

}  // namespace

int WarmSimplex::choose_leaving() {
  int best = -1;
  double best_score = 0;
  std::size_t kept = 0;
  for (const int p : suspects_) {
    const double excess = excess_at(p);
    if (!(excess > limits_.tolerance + value_rounding * std::abs(basic_values_[p]))) {
      is_suspect_[p] = 0;
      continue;
    }
    suspects_[kept++] = p;
    if (excess * excess <= best_score * state_.weights[p]) continue;
    best = p;
    best_score = excess * excess / state_.weights[p];
  }
  suspects_.resize(kept);
  return best;
}

/// It moves the breakpoints to the front that a step may reach before the objective stops rising.
void WarmSimplex::sort_near_breakpoints(double slope, double first_ratio) {
  std::size_t near = 0;
  for (double reach = first_ratio; near < breakpoints_.size() && slope > 0;) {
    double next_ratio = infinity;
    for (std::size_t k = near; k < breakpoints_.size(); ++k) {
      Breakpoint& point = breakpoints_[k];
      if (point.room > reach * point.rate) {
        if (point.room < next_ratio * point.rate) next_ratio = point.room / point.rate;
        continue;
      }
      point.ratio = std::max(point.room, 0.0) / point.rate;
      slope -= point.rate * flip_width(point.variable);
      std::swap(point, breakpoints_[near++]);
    }
    reach = 4 * std::max(next_ratio, reach);
  }
  breakpoints_.resize(near);
  std::ranges::sort(breakpoints_, [](const Breakpoint& left, const Breakpoint& right) {
    return std::tie(left.ratio, left.rate, left.variable) <
           std::tie(right.ratio, right.rate, right.variable);
  });
  work_ += 20 * static_cast<double>(near);
}

/// This is the ratio test with bound flipping, and with Harris's tolerance at its end.
WarmSimplex::DualStep WarmSimplex::choose_entering(double excess) {
  const double sign = excess > 0 ? 1 : -1;
  breakpoints_.resize(pivot_row_.size() + 1);
  std::size_t count = 0;
  for (const auto& [j, value] : pivot_row_) {
    const double move = moves_[j] == moves_freely ? std::copysign(1.0, sign * value) : moves_[j];
    breakpoints_[count] = {j, sign * value * move, move * state_.reduced_costs[j]};
    count += breakpoints_[count].rate > least_dual_rate ? 1 : 0;
  }
  breakpoints_.resize(count);
  if (count == 0) return {};
  double first_ratio = infinity;
  for (const Breakpoint& point : breakpoints_) {
    const double room = std::max(point.room, 0.0) + dual_tolerance;
    if (room < first_ratio * point.rate) first_ratio = room / point.rate;
  }
  double slope = std::abs(excess) - limits_.tolerance;
  sort_near_breakpoints(slope, first_ratio);

  std::size_t last = 0;
  double largest_rate = 0;
  for (; last < breakpoints_.size(); ++last) {
    slope -= breakpoints_[last].rate * flip_width(breakpoints_[last].variable);
    largest_rate = std::max(largest_rate, breakpoints_[last].rate);
    if (slope <= 0) break;
  }
  if (last == breakpoints_.size()) return {};
  std::size_t best = last;
  double reach = infinity;
  for (std::size_t k = last; k < breakpoints_.size() && breakpoints_[k].ratio <= reach; ++k) {
    reach = std::min(reach, breakpoints_[k].ratio + dual_tolerance / breakpoints_[k].rate);
    if (breakpoints_[k].rate > breakpoints_[best].rate) best = k;
  }
  const double stable_rate = stable_share * std::min(largest_rate, 1.0);
  for (std::size_t k = last; breakpoints_[best].rate < stable_rate && k-- > 0;) {
    if (breakpoints_[k].rate >= stable_rate) best = k;
  }

  const Breakpoint chosen = breakpoints_[best];
  DualStep step{chosen.variable, chosen.rate, chosen.ratio * std::abs(excess)};
  // Those that remain have been passed, and must flip.
  breakpoints_.resize(std::min(best, last));
  std::erase_if(breakpoints_, [&](const Breakpoint& point) {
    return point.room - chosen.ratio * point.rate >= -dual_tolerance;
  });
  for (const Breakpoint& point : breakpoints_)
    step.gain -= (chosen.ratio - point.ratio) * point.rate * flip_width(point.variable);
  if (chosen.room < 0) shift_cost(chosen.variable, 0);
  return step;
}

void WarmSimplex::flip_passed() {
  if (breakpoints_.empty()) return;
  spare_.clear(rows());
  for (const Breakpoint& point : breakpoints_) {
    const int j = point.variable;
    const double before = values_[j];
    put_at(j, opposite(state_.statuses[j]));
    add_column(j, before - values_[j], spare_);
  }
  state_.factor.solve(spare_);
  for (const int p : spare_.support()) {
    basic_values_[p] += spare_[p];
    note_value(p);
  }
}

void WarmSimplex::perturb_costs() {
  double sum = 0;
  double count = 1e-9;
  for (const double cost : program_.cost) {
    sum += std::abs(cost);
    count += cost != 0 ? 1 : 0;
  }
  const double typical = sum > 0 ? std::max(sum / count, 0.1) : 1;
  for (int j = 0; j < variables(); ++j) {
    if (moves_[j] == 0 || moves_[j] == moves_freely) continue;
    const double shift = moves_[j] * cost_perturbation * (std::abs(costs_[j]) + typical) *
                         (1 + scatter(j + pivots_));
    shift_cost(j, state_.reduced_costs[j] + shift);
  }
  work_ += 6 * static_cast<double>(variables());
}

Outcome WarmSimplex::run_dual() {
  int idle = 0;
  int patience = idle_pivots;
  for (;;) {
    if (objective_ >= limits_.target && largest_shift_ < harmless_shift)
      return Outcome::target_reached;
    const int position = choose_leaving();
    if (position < 0) return Outcome::optimal;
    if (must_stop()) return Outcome::unfinished;
    const double value = basic_values_[position];
    const bool is_above = value > basic_upper_[position];
    compute_pivot_row(position);
    const DualStep step =
        choose_entering(value - (is_above ? basic_upper_[position] : basic_lower_[position]));
    const bool is_fresh = state_.factor.updates() == 0;
    if (step.entering < 0) {
      state_.prices.assign(rows(), 0);
      for (const int i : row_multipliers_.support())
        state_.prices[i] = (is_above ? 1 : -1) * row_multipliers_[i];
      state_.has_duals = false;
      return Outcome::infeasible;
    }
    compute_pivot_column(step.entering);
    if (!is_sound(position, step.entering) || (step.rate < doubtful_pivot && !is_fresh)) {
      if (is_fresh) return Outcome::failed;
      renew(true);
      continue;
    }
    flip_passed();
    exchange(position, step.entering, is_above);
    objective_ += step.gain;
    idle = step.gain > 1e-13 ? std::max(idle - 1, 0) : idle + 1;
    if (state_.factor.is_worn()) renew(true);
    if (idle > patience) {
      perturb_costs();
      idle = 0;
      patience *= 4;
    }
  }
}

}  // namespace quadbound::lp
