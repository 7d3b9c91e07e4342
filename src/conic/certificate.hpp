#pragma once

// What any multipliers prove about a program with no curvature and a finite box. Those of a cone
// are first moved into its polar, and the residual is charged against the box.

#include "conic/program.hpp"
#include "core/dense.hpp"

namespace quadbound::conic {

/// `y` is as in Iterate.
double proven_bound(const Program& program, Values y);
bool proves_infeasible(const Program& program, Values y);

/// Where the box has no side, it is taken to end at twice the size of the iterate's entry. So this
/// is no proof.
double bound_near(Program program, const Iterate& iterate);

}  // namespace quadbound::conic
