#pragma once

#include <quadbound/semidefinite.hpp>

#include "linalg/dense.hpp"

namespace quadbound::semidefinite {

/// The same problem in the coordinates x = origin + units * t. Each block is multiplied from both
/// sides by a diagonal matrix, which keeps it semidefinite. All factors are powers of two, and are
/// fitted so that the entries are near 1.
struct Rescaled {
  /// With a `size`, the units resolve the objective to a small share of that. Constraints that are
  /// far from the origin in those units are left out, and so it is then only a relaxation.
  Rescaled(const Problem& original, Vector its_origin, double size = 0,
           const Deadline& deadline = no_deadline);

  [[nodiscard]] Vector to_original(Vector t) const;

  Problem problem;
  Vector origin;
  Vector units;
  /// The original's objective is objective_unit * c't + objective_offset.
  double objective_unit = 1;
  double objective_offset = 0;
};

/// Its feasible points are the rays of the problem. It has no cost.
Problem rays_of(const Problem& problem);

}  // namespace quadbound::semidefinite
