#pragma once

// Completing the squares of a quadratic function shows that it is convex, or that it bounds a
// second-order cone, and separates it into terms of one variable each.

#include <functional>
#include <optional>

#include "core/deadline.hpp"
#include "engine/model/model.hpp"

namespace quadbound::quadratic {

/// It is weight * left * right, for two affine functions and a positive weight.
struct AffineProduct {
  double weight;
  Quadratic left;
  Quadratic right;
};

/// On the box, the function is at least the sum of the squares, less the head and the loss.
struct SumOfSquares {
  std::vector<AffineProduct> squares;  ///< Their right factors are left out.
  std::optional<AffineProduct> head;
  /// It covers rounding, and is infinite if a variable lacks the bounds for that.
  double loss = 0;
};

/// The form must have only products, and be convex up to rounding.
SumOfSquares squares_of_convex(const Quadratic& form, const Box& box, const Deadline& deadline);

/// It returns nothing unless the function has a head, and nothing else that is negative. It takes
/// its work, in nominal nanoseconds, from the budget, and gives up when that is spent. A head can
/// be factored in many ways, and `is_usable` is asked about a few.
std::optional<SumOfSquares> squares_of_cone(const Quadratic& function, const Box& box,
                                            double& budget,
                                            const std::function<bool(SumOfSquares&)>& is_usable);

}  // namespace quadbound::quadratic
