#pragma once

// A robust problem whose variables are all chosen at once. Every kind but the portfolio becomes one
// or more of these.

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
  [[nodiscard]] Evaluation evaluate(Values y) const;
  /// The part of `known` that the constraints leave, with an objective of at most `ceiling`.
  [[nodiscard]] Ranges enclosure(double ceiling) const;
};

/// Each function must have an exact counterpart. The x is y alone, within its box. A ray is only
/// reported if the counterpart is no relaxation.
Solved solve_counterpart(const Model& model, Context& context, Scaling scaling = Scaling::as_given);

inline bool is_feasible(const Evaluation& evaluation) {
  return evaluation.violation <= 1e-6;
}

/// Throws an InputError unless some number is between the bounds.
void require_bounds(const std::string& place, Interval bounds);

}  // namespace quadbound::robust
