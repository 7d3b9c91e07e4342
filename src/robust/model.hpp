#pragma once

// A robust problem whose variables are all chosen at once. Every kind but the portfolio becomes one
// or more of these.

#include "proof/point.hpp"
#include "robust/counterpart.hpp"
#include "robust/program/solving.hpp"

namespace quadbound::robust {

/// Minimise the largest objective, with each constraint at most 0 and each equation 0.
struct Model {
  Ranges box;
  Ranges known;  ///< holds an optimal solution
  std::vector<Index> integers;
  std::vector<Function> objectives;
  std::vector<Function> constraints;
  Affines equations;

  /// Returns its index.
  Index add_variable(Interval bounds, Interval known_range, bool is_integer = false);

  [[nodiscard]] bool has_function(const std::function<bool(const Function&)>& holds) const;
  [[nodiscard]] Evaluation evaluate(Values given) const;
  /// The most that a constraint is missed by, beyond its rounding and with no scaling.
  [[nodiscard]] double largest_excess(Values y) const;
  /// The objective, if the point is feasible for the user and in each constraint's own scale. The
  /// solver's coordinates are as in proof::Latitude, or empty if it had the user's. What the point
  /// gains from its residuals must be a small share of `gap_at(value)`.
  [[nodiscard]] std::optional<double> value_if_feasible(
      Values y, Values origin, Values units, const std::function<double(double)>& gap_at) const;
  /// As in proof::Units, with these lengths, or else with the ranges that are finite.
  [[nodiscard]] double objective_scale(Vector lengths = {}) const;
  /// A model with the same sizes of terms, from which to fit units.
  [[nodiscard]] quadratic::Model outline() const;
  /// The part of `known` that the constraints leave, with an objective of at most `ceiling`.
  [[nodiscard]] Ranges enclosure(double ceiling) const;
};

/// Throws an InputError unless some number is between the bounds.
void require_bounds(const std::string& place, Interval bounds);

}  // namespace quadbound::robust
