#pragma once

// At a vertex, a basic column's reduced cost is zero only to rounding, and so may point to an
// infinite bound. Solving again with that column's cost perturbed gives prices that leave it room.

#include "engine/convex/simplex/sifting.hpp"

namespace quadbound::lp {

struct SafeBound {
  proof::DualBound bound;  ///< It is dual feasible unless no perturbation has helped.
  Vector prices;
};

/// `sift` must have found the vertex. The bound is infinite for a program that is proved
/// infeasible, for which exact arithmetic is the last resort.
SafeBound safe_bound(Simplex& simplex, const LinearProgram& program, const Result& vertex,
                     Index iteration_limit, double exact_budget = 30 * proof::brief_effort);

}  // namespace quadbound::lp
