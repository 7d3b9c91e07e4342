#pragma once

#include <vector>

#include "core/random.hpp"
#include "engine/global/context.hpp"
#include "engine/global/dc_model.hpp"

namespace quadbound::qcqp {

/// These are the first weights of the barrier.
inline constexpr double wide_barrier = 0.1;
inline constexpr double near_barrier = 1e-3;
inline constexpr double polishing_barrier = 1e-6;

struct Polished {
  Candidate candidate;
  double work = 0;  ///< It is in nominal nanoseconds.
  Point end;        ///< The barrier method stopped here, if it ran and found no feasible point.
};

/// It rounds the integers and solves locally in the box. The start need not be feasible.
Polished polish(const Context& context, const Box& box, Point start, double barrier);

/// It estimates the nominal nanoseconds of a local solve in which no variable is fixed.
double usual_local_work(const Context& context);
inline constexpr double cheap_local_work = 2e8;

/// It solves locally with the integers relaxed, fixes those that are most decided, and repeats.
/// That heeds the products, which a linear relaxation on a wide box does not.
Polished dive_locally(const Context& context, Point x, Random& random);

/// It moves entries that are nearly at a bound onto it, if the point stays feasible.
Candidate tidied(const Context& context, const Point& x);

/// It returns the centre of the root's box, and random points in it.
std::vector<Point> starting_points(const Context& context, Index count);

/// Polishes the points in parallel, and offers the best. It returns the work.
double polish_all(Context& context, const std::vector<Point>& starts, double barrier);

/// It tries a few starting points, or as many as the user asks for.
void search_locally(Context& context);

struct ScoPlan {
  double budget = infinity;  ///< No step begins after so many nominal nanoseconds.
  std::function<void(const Point&)> on_step;
};

/// This is Yin's successive convex optimisation (Algorithm 2), from all starts as one batch. A
/// start need not be feasible: slacks take up the violation, at a rising price. It returns the
/// ends, the most promising first.
std::vector<Point> follow_sco(const Context& context, const DcModel& split,
                              std::vector<Point> starts, const ScoPlan& plan, double& work);

/// It offers each step, and the polished ends. It returns the work.
double run_sco(Context& context, const DcModel& split, std::vector<Point> starts);

/// It does the same from the incumbent and from random points.
void search_by_sco(Context& context);

}  // namespace quadbound::qcqp
