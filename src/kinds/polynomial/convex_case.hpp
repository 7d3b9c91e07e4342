#pragma once

#include "kinds/polynomial/context.hpp"

namespace quadbound::polynomial {

/// Hands a convex quadratic problem to the solver for those, whose proofs do not weaken on a wide
/// box as an expansion's do. It does nothing for any other problem.
void solve_if_convex_quadratic(Context& context);

}  // namespace quadbound::polynomial
