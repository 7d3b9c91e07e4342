#pragma once

#include <optional>

#include "engine/convex/simplex/sifting.hpp"
#include "engine/worst_case/model.hpp"

namespace quadbound::worst_case {

/// It returns `weight` sides + shocks u, rounded down.
Vector sides_at(const Model& model, Values u, double weight = 1);

LinearProgram recourse_program(const Model& model, Vector sides);
/// One program takes so many bytes, with its answer.
double recourse_bytes(const Model& model);

/// It is in the user's units.
struct InnerSolution {
  std::optional<double> value;  ///< It may be infinite, and is unknown after numerical trouble.
  Vector x;
};

/// No limit applies to a point that is reported or checked. Another point's basis is a start.
InnerSolution solve_inner(const Model& model, Values u, const convex::Basis& start = {});

/// It returns a guess at a ray of prices, if u seems to leave no feasible x. It is under no limit.
Vector refuting_prices(const Model& model, Values u);

/// Prices show that value(u) is at least intercept + slope'u. From a ray of prices: u leaves no
/// feasible x where that is positive.
struct Minorant {
  Minorant() = default;
  /// The model's rows must be the first of the program that has this vertex.
  Minorant(const Model& model, const convex::Result& vertex);

  [[nodiscard]] double at(Values u) const { return intercept + dot(slope, u); }

  double intercept = 0;
  Vector slope;  ///< This is z in the paper.
  bool is_ray = false;
};

struct UpperBound {
  double value = infinity;
  bool is_inexact = false;  ///< It rests on an x that is feasible only to a tolerance.

  /// It adds a term, and the rounding.
  UpperBound& operator+=(double term) {
    value += term + 2 * epsilon * (std::abs(term) + std::abs(value));
    return *this;
  }
};

/// On the least cost for these sides, from any x >= 0. `repair_cost` is what it costs at most to
/// lower every row by 1, and so bounds the sum of any prices.
UpperBound cost_bound(const Model& model, Values x, Values sides, double repair_cost);

/// It does the same on value(u).
UpperBound value_bound(const Model& model, Values x, Values u, double repair_cost);

}  // namespace quadbound::worst_case
