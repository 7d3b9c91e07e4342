#pragma once

// This file has the dual of the paper's relaxations (15) and (25). For any point v, inside the
// uncertainty set or not, a minorant with the slope z reaches at most value(v) + support(z) - v'z.
// So the program looks for a v and its x, and the bound is worked out from those two alone. On a
// cone the excess must not be positive, and then nothing needs to bound the prices.

#include "engine/worst_case/envelope.hpp"

namespace quadbound::worst_case {

/// It stops short of a sliver, across which the simplex method could not tell good v from bad.
void narrow_slopes(Box& slopes, Index i, double least, double most);

class Relaxation {
 public:
  Relaxation(const Model& model, const SlopeRegion& region, double repair_cost);

  /// Its variables are x, v, the height of each coordinate, and the envelope's weights.
  [[nodiscard]] LinearProgram program() const;
  /// Any point of the program gives a bound.
  [[nodiscard]] UpperBound ceiling(Values point) const;
  /// It removes from a box the slopes of minorants that cannot reach `value`.
  void trim(Values point, double value, Box& slopes) const;

  /// This program finds the largest sign * slope[i] of a minorant in a box that reaches `value`. It
  /// is `program` with everything multiplied by one more variable.
  [[nodiscard]] LinearProgram range_program(Index i, double sign, double value) const;
  [[nodiscard]] UpperBound range_bound(Values point, Index i, double sign, double value) const;

  /// Each coordinate's chord overstates the support by this much at the relaxation's solution.
  [[nodiscard]] Vector errors(const convex::Result& answer) const;
  /// It returns that solution's slope in the region's box, and its u.
  [[nodiscard]] std::pair<Vector, Vector> slope_and_shock(const convex::Result& answer) const;

 private:
  [[nodiscard]] Values v_of(Values point) const;
  [[nodiscard]] Envelope::Excess excess_of(Values point) const;
  /// It returns the pieces' multipliers, which sum to 1 for each coordinate.
  [[nodiscard]] Vector shares_of(const convex::Result& answer) const;

  const Model& model_;
  Envelope envelope_;
  Index axis_;
  double axis_sign_;
  double repair_cost_;
};

}  // namespace quadbound::worst_case
