#pragma once

// These judge a point and prove a bound in plain floating point, with the worst rounding allowed
// for. That is ten times as quick as error-free sums, and enough for a well-scaled program.

#include "engine/convex/solver.hpp"

namespace quadbound::proof {

struct PlainMisses {
  double violation = 0;  ///< It is at least that of Evaluation, for the rows.
  double gain = 0;       ///< This is about what the prices make of the misses.
};

/// The program has no cones, and the iterate has its prices.
PlainMisses plain_misses(const convex::Program& program, Values x, const convex::Result& iterate);

struct PlainBound {
  double value = -infinity;
  double rounding = infinity;  ///< The value has been lowered by this much.
};

/// The program has no cones, and its curvature is semidefinite.
PlainBound plain_bound(const convex::Program& program, const convex::Result& iterate);

/// It returns a limit below slope x + square x² / 2 on the range, for a positive square.
double least_of_parabola(double slope, double square, quadratic::Interval range);

}  // namespace quadbound::proof
