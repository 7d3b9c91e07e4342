#pragma once

// Cbc's branch and cut, as a source of points. Its bounds cannot be checked, and are not used.

#include <span>

#include "core/deadline.hpp"
#include "linalg/dense.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::lp {

struct IntegerLimits {
  double cutoff = infinity;  ///< only cheaper points are of use
  double gap = 1e-4;
  int nodes = 1000;
};

/// The best point that it finds, or nothing. Cbc has global state, so calls take turns.
Vector find_integer_point(const LinearProgram& program, std::span<const Index> integers,
                          const IntegerLimits& limits, const Deadline& deadline);

}  // namespace quadbound::lp
