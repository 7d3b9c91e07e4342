#pragma once

// Where the deviation is between a and b, beta sqrt(v) is at least its secant, which is linear in
// the variance v. With a shift's V(x) for v, the objective then has a convex quadratic below it.

#include "kinds/mean_risk/frontier.hpp"
#include "kinds/mean_risk/shift.hpp"

namespace quadbound::mean_risk {

/// This is the objective c'x + slope V(x) + offset, on the boxes that fix at least these ones. A
/// product with such a variable is linear, and so V takes it from Q and not from the minorant.
struct Secant {
  /// It is below the objective of each point whose deviation is in the range. With no range it has
  /// no offset, and gives a line of the frontier.
  Secant(const Model& model, std::shared_ptr<const Shift> its_shift, double its_slope,
         const Box& limits, std::optional<Interval> deviations);

  /// It says whether a smaller box has nothing to add.
  [[nodiscard]] bool suits(const Box& limits) const {
    return !shift->has_minorant() || sum_of_sizes(limits.lower) == ones;
  }
  /// It returns the deviation that V gives a point.
  [[nodiscard]] double deviation_at(const Model& model, Values x) const;

  std::shared_ptr<const Shift> shift;
  double slope;
  double offset = 0;
  double ones;
  Vector linear;  ///< These two are V's.
  double constant;
  Vector cost;  ///< This is the objective's linear part, perturbed for the active-set method.
};

}  // namespace quadbound::mean_risk
