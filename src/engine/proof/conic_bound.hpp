#pragma once

// What any multipliers prove about a conic program with no curvature. Those of a cone are first
// moved into its polar, and the residual is charged against the box. `y` is as in convex::Iterate.

#include "engine/convex/solver.hpp"
#include "linalg/dense.hpp"

namespace quadbound::proof {

/// These two need a finite box.
double proven_bound(const convex::Program& program, Values y,
                    const Deadline& deadline = no_deadline);
bool proves_infeasible(const convex::Program& program, Values y,
                       const Deadline& deadline = no_deadline);

/// For any box, with exact arithmetic where a variable has an infinite bound.
bool proves_infeasible_exactly(const convex::Program& program, Values y,
                               const Deadline& deadline = no_deadline);

/// No proof: where the box has no side, it is taken to end at twice the size of the iterate's
/// entry. Minus infinity unless each such residual is small beside its own terms.
double bound_to_tolerance(convex::Program program, const convex::Iterate& iterate,
                          const Deadline& deadline = no_deadline);

}  // namespace quadbound::proof
