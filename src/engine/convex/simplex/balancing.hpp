#pragma once

#include "linalg/dense.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::lp {

/// Powers of two, so that scaling by them is exact.
struct Scales {
  Vector rows;
  Vector columns;
};

/// Scales that bring the median size in each row and column to about 1. The scaled matrix hardly
/// depends on the units of the given one, and a few huge or tiny entries do not move it.
Scales balance(const SparseRows& matrix, Index columns);

/// It returns the power of two that brings a size to about 1, or 1 for zero.
double balancing_factor(double size);

}  // namespace quadbound::lp
