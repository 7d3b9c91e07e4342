#pragma once

// Proofs for programs with unbounded columns. At a vertex, a basic column's reduced cost is zero
// only to rounding, and that leaks. With its cost tilted a little, the multipliers leave it room.

#include "engine/convex/simplex/sifting.hpp"

namespace quadbound::lp {

struct Proof {
  proof::DualBound bound;  ///< its leak is zero unless no tilt has helped
  Vector duals;
};

/// From a vertex that `sift` has found, and its basis. The bound is infinite for a program that is
/// proved infeasible, for which exact arithmetic is the last resort.
Proof seal(Simplex& simplex, const LinearProgram& program, const Vertex& vertex, WorkingBasis basis,
           Index iteration_limit, double exact_budget = 30 * proof::brief_effort);

}  // namespace quadbound::lp
