#include "engine/proof/dual_bound.hpp"

#include <algorithm>
#include <cmath>

namespace quadbound::proof {
namespace {

constexpr double feasibility_slack = 1e-10;  // Data that is infeasible by less was only rounded.
constexpr int most_cleanings = 4;  // Dropping one column's noise can leave another's bare.

double pressed_side(const LinearProgram& program, Index row, double multiplier) {
  return multiplier > 0 ? program.row_lower[row] : program.row_upper[row];
}

bool is_usable(const LinearProgram& program, Index row, double multiplier) {
  return multiplier != 0 && std::isfinite(multiplier * pressed_side(program, row, multiplier));
}

class Lagrangian {
 public:
  Lagrangian(const LinearProgram& program, Values multipliers, Claim claim)
      : program_(program),
        reduced_(claim == Claim::bound ? program.cost : Vector(program.variables())),
        errors_(reduced_.size()) {
    for (std::size_t j = 0; j < reduced_.size(); ++j) errors_[j] = 4 * std::abs(reduced_[j]);
    if (claim == Claim::bound) add(program.constant);
    const double row_slack = claim == Claim::bound ? 0 : feasibility_slack;
    for (Index i = 0; i < program.rows.count(); ++i) {
      const double y = multipliers[i];
      if (!is_usable(program, i, y)) continue;
      add(y * pressed_side(program, i, y) - row_slack * std::abs(y));
      program.rows.for_each_in_row(i, [&](Index j, double value) {
        reduced_[j] -= y * value;
        errors_[j] += 4 * std::abs(y * value) + std::abs(reduced_[j]);
      });
    }
  }

  [[nodiscard]] double size_of(Index j) const {
    return std::abs(reduced_[j]) + epsilon * errors_[j];
  }

  [[nodiscard]] double leak_of(Index j) const {
    const double error = epsilon * errors_[j];
    return std::max({0.0, program_.lower[j] == -infinity ? reduced_[j] + error : 0,
                     program_.upper[j] == infinity ? error - reduced_[j] : 0});
  }

  /// The errors are at least four times the terms' sizes.
  [[nodiscard]] bool is_excessive(Index j, double share) const {
    return leak_of(j) > share * errors_[j] / 4;
  }

  /// It minimises over the box. `is_exact` says that the true multipliers are dual feasible.
  DualBound least(const DualTolerance& dual_tolerance, bool is_exact) && {
    DualBound bound;
    for (Index j = 0; j < program_.variables(); ++j) {
      const double dual_residual = is_exact ? 0 : leak_of(j);
      if (dual_residual > 0 && is_excessive(j, dual_tolerance.share)) return {};
      const double least = reduced_[j] - epsilon * errors_[j];
      const double most = reduced_[j] + epsilon * errors_[j];
      const double lower = program_.lower[j];
      const double upper = program_.upper[j];
      bound.dual_residual += dual_residual;
      if (dual_residual > 0) bound.residual_columns.push_back(j);
      // The least product is at a corner. An infinite side is covered by the residual from zero on.
      const double reach = dual_residual > 0 && !dual_tolerance.point.empty()
                               ? 2 * std::abs(dual_tolerance.point[j])
                               : 0;
      const double low = lower > -infinity ? lower : std::min(upper, -reach);
      const double high = upper < infinity ? upper : std::max(lower, reach);
      add(std::min({least * low, least * high, most * low, most * high}));
      reduced_[j] = dual_residual > 0 ? 0 : std::clamp(0.0, least, most);
      if (reduced_[j] > 0 ? low != lower : high != upper) reduced_[j] = 0;
    }
    bound.value = value_ - epsilon * error_;
    bound.reduced_costs = std::move(reduced_);
    return std::isfinite(bound.value) ? bound : DualBound{};
  }

 private:
  void add(double term) {
    value_ += term;
    error_ += 4 * std::abs(term) + std::abs(value_);
  }

  const LinearProgram& program_;
  Vector reduced_;
  Vector errors_;  // Each rounding adds at most epsilon / 2 of a sum.
  double value_ = 0;
  double error_ = 0;
};

/// It returns false if no multiplier is both noise and in a column with too large a residual.
bool drop_noise(const LinearProgram& program, const Lagrangian& lagrangian,
                const DualTolerance& dual_tolerance, Vector& multipliers) {
  bool has_dropped = false;
  for (Index i = 0; i < program.rows.count(); ++i) {
    program.rows.for_each_in_row(i, [&](Index j, double value) {
      const double term = std::abs(multipliers[i] * value);
      if (term == 0 || term > dual_tolerance.noise ||
          !lagrangian.is_excessive(j, dual_tolerance.share))
        return;
      multipliers[i] = 0;
      has_dropped = true;
    });
  }
  return has_dropped;
}

DualBound cleaned_bound(const LinearProgram& program, Vector& multipliers, Claim claim,
                        const DualTolerance& dual_tolerance) {
  for (int round = 0;; ++round) {
    DualBound bound = Lagrangian(program, multipliers, claim).least(dual_tolerance, false);
    if (bound.value > -infinity || round == most_cleanings ||
        !drop_noise(program, {program, multipliers, claim}, dual_tolerance, multipliers))
      return bound;
  }
}

Vector normalised(Values multipliers) {
  const double largest = largest_size(multipliers);
  const double unit = largest > 0 && largest < infinity ? power_of_two_below(largest) : 1;
  Vector scaled(multipliers.begin(), multipliers.end());
  for (double& y : scaled) y /= unit;
  return scaled;
}

}  // namespace

DualBound bound_from(const LinearProgram& program, Values multipliers,
                     const DualTolerance& dual_tolerance) {
  Vector cleaned(multipliers.begin(), multipliers.end());
  return bound_from_cleaned(program, cleaned, dual_tolerance);
}

DualBound bound_from_cleaned(const LinearProgram& program, Vector& multipliers,
                             const DualTolerance& dual_tolerance) {
  return cleaned_bound(program, multipliers, Claim::bound, dual_tolerance);
}

DualBound contradiction_from(const LinearProgram& program, Values multipliers) {
  Vector scaled = normalised(multipliers);
  return cleaned_bound(program, scaled, Claim::contradiction, {});
}

Vector reduced_cost_sizes(const LinearProgram& program, Values multipliers) {
  const Lagrangian lagrangian(program, multipliers, Claim::bound);
  Vector sizes(program.variables());
  for (Index j = 0; j < program.variables(); ++j) sizes[j] = lagrangian.size_of(j);
  return sizes;
}

DualBound exact_bound_from(const LinearProgram& program, Vector& multipliers, Claim claim,
                           Effort effort, Conditions further) {
  const Index rows = program.rows.count();
  Vector guess = claim == Claim::bound ? multipliers : normalised(multipliers);
  std::vector<Form> reduced_costs(program.variables());
  for (Index i = 0; i < rows; ++i) {
    if (!is_usable(program, i, guess[i])) guess[i] = 0;
    if (guess[i] == 0) continue;
    further.require({{i, 1}}, program.row_upper[i]<infinity, program.row_lower[i]> - infinity);
    program.rows.for_each_in_row(i, [&](Index j, double value) {
      if (std::isinf(program.upper[j] - program.lower[j])) reduced_costs[j].push_back({i, -value});
    });
  }
  further.fixed = rows;
  guess.push_back(claim == Claim::bound ? 1 : 0);
  for (Index j = 0; j < program.variables(); ++j) {
    reduced_costs[j].push_back({rows, program.cost[j]});
    further.require(std::move(reduced_costs[j]),
                    program.upper[j]<infinity, program.lower[j]> - infinity);
  }
  std::optional<RoundedVector> exact = exact_vector_near(guess, further, effort);
  if (!exact) return {};
  multipliers = std::move(exact->values);
  multipliers.pop_back();
  return Lagrangian(program, multipliers, claim).least({}, true);
}

}  // namespace quadbound::proof
