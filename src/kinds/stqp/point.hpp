#pragma once

// A point of the tree has three forms. A Plan holds shares, which local search works on and which
// are feasible by construction. A Point holds the decisions. A Solution is in the user's order.

#include <vector>

#include "core/archive.hpp"
#include "kinds/stqp/model.hpp"

namespace quadbound::stqp {

/// This is a number for each decision: decisions themselves, a direction or a gradient.
struct Point {
  std::vector<std::vector<double>> stages;

  static Point zeros(const Model& model);
};

/// Every node keeps nothing and passes its mass on; every leaf takes its first decision.
Plan deferring_plan(const Model& model);

/// It scales nonnegative weights to sum to 1, treating others as 0. All zeros become equal shares.
void normalise(std::span<double> shares);

/// These two also convert the first stages alone.
Point to_point(const Model& model, Plan plan, int threads);
Plan to_plan(const Model& model, const Point& point);
Solution to_solution(const Model& model, Point point);
Point to_point(const Model& model, const Solution& solution);

/// The first rank writes the plan of the whole tree, and each rank reads its part.
void transfer(Archive& archive, const Model& model, Plan& plan);

}  // namespace quadbound::stqp
