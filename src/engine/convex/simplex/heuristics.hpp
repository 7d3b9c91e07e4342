#pragma once

// These propose points and rays, and prove nothing.

#include <span>

#include "core/deadline.hpp"
#include "engine/proof/ray.hpp"
#include "linalg/dense.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::lp {

struct IntegerLimits {
  double cutoff = infinity;  ///< Only cheaper points are of use.
  double gap = 1e-4;
  int nodes = 1000;
};

/// It returns the best point that it finds, or nothing. Cbc has global state, so calls take turns.
Vector find_integer_point(const LinearProgram& program, std::span<const Index> integers,
                          const IntegerLimits& limits, const Deadline& deadline);

/// It finds a direction, if any, that meets the signs to the simplex method's tolerance, and along
/// which the first descent clearly falls. `units` are the variables' sizes.
Vector guess_ray(const proof::RayConditions& conditions, Values units, const Deadline& deadline);

}  // namespace quadbound::lp
