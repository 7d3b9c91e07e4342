#pragma once

#include <vector>

#include "engine/global/context.hpp"
#include "engine/global/dc_model.hpp"

namespace quadbound::qcqp {

/// First weights of the barrier.
inline constexpr double wide_barrier = 0.1;
inline constexpr double near_barrier = 1e-3;
inline constexpr double polishing_barrier = 1e-6;

struct Polished {
  Candidate candidate;
  double work = 0;  ///< in nominal nanoseconds
  Point end;        ///< The barrier method stopped here, if it ran and found no feasible point.
};

/// A local solution in the box, from a point that need not be feasible. Integers are rounded first.
Polished polish(const Context& context, const Box& box, Point start, double barrier);

/// Moves entries that are nearly at a bound onto it, if the point stays feasible.
Candidate tidied(const Context& context, const Point& x);

/// The centre of the root's box, and random points in it.
std::vector<Point> starting_points(const Context& context, Index count);

/// Polishes the points in parallel, and offers the best. Returns the work.
double polish_all(Context& context, const std::vector<Point>& starts, double barrier);

/// A few starting points, or as many as the user asks for.
void search_locally(Context& context);

/// Yin's successive convex optimisation (Algorithm 2), from all starts as one batch. A start need
/// not be feasible: slacks take up the violation, at a rising price. The ends are polished and
/// offered. Returns the work.
double run_sco(Context& context, const DcModel& split, std::vector<Point> starts);

/// The same from the incumbent and from random points.
void search_by_sco(Context& context);

}  // namespace quadbound::qcqp
