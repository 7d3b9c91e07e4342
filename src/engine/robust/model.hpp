#pragma once

// This file has a robust problem whose variables are all chosen at once. Every kind but the
// portfolio becomes one or more of these.

#include "engine/proof/objective_scale.hpp"
#include "engine/proof/point.hpp"
#include "engine/robust/counterpart.hpp"
#include "engine/robust/program/solving.hpp"

namespace quadbound::robust {

/// A model minimises the largest objective, with each constraint at most 0 and each equation 0.
struct Model {
  Ranges box;
  Ranges known;  ///< It holds an optimal solution.
  std::vector<Index> integers;
  std::vector<Function> objectives;
  std::vector<Function> constraints;
  Affines equations;

  /// It returns its index.
  Index add_variable(Interval bounds, Interval known_range, bool is_integer = false);

  [[nodiscard]] bool has_function(const std::function<bool(const Function&)>& holds) const;
  [[nodiscard]] Evaluation evaluate(Values given) const;
  [[nodiscard]] proof::Linearisation linearise(Vector y, proof::Tangents wanted) const;
  [[nodiscard]] proof::PointStandard standard(Values units, const proof::GapTolerance& gap) const;
  /// As lp::repaired, for a point that was found in these units, or else in the user's.
  [[nodiscard]] std::optional<Vector> repaired(Vector y, Values units,
                                               const Context& context) const;
  /// It is as in proof::Units. Without units, only the ranges that are finite count.
  [[nodiscard]] double objective_scale(Values units = {}, proof::LengthShares shares = {}) const;
  /// It returns a model with the same sizes of terms, from which to fit units.
  [[nodiscard]] quadratic::Model outline() const;
  /// It narrows `known` by the constraints and by an objective of at most `ceiling`.
  [[nodiscard]] Ranges enclosure(double ceiling) const;
};

/// It throws an InputError unless some number is between the bounds.
void require_bounds(const std::string& place, Interval bounds);

}  // namespace quadbound::robust
