#pragma once

// This file solves a program as it is written, and if that decides nothing, in units that are
// fitted to its data and then about the best point.

#include <quadbound/semidefinite.hpp>

#include "engine/proof/linearisation.hpp"
#include "engine/solve/context.hpp"
#include "linalg/dense.hpp"

namespace quadbound::semidefinite {

double violation_at(const Problem& problem, Values x, const Deadline& deadline = no_deadline);
/// It does the same with each diagonal entry over what these lengths of the variables change there.
/// No unit of a row and no origin changes that.
double own_violation_at(const Problem& problem, Values x, Values lengths,
                        const Deadline& deadline = no_deadline);

/// A block gives a tangent for each of its least eigenvectors.
proof::Linearisation linearise(const Problem& problem, Values x, proof::Tangents wanted,
                               const Deadline& deadline = no_deadline);

/// This is the same problem in the coordinates x = origin + units * t. Each block is multiplied
/// from both sides by a diagonal matrix, which keeps it semidefinite. All factors are powers of
/// two, and are fitted so that the entries are near 1.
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

/// `x` is the point with the bracket's value.
void solve_in_rounds(const Problem& problem, const SolveContext& context, Vector& x);

}  // namespace quadbound::semidefinite
