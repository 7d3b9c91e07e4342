#pragma once

// What any multipliers prove about a program with no curvature and a finite box. Those of a cone
// are first moved into its polar, and the residual is charged against the box.

#include "conic/program.hpp"
#include "core/dense.hpp"

namespace quadbound::conic {

/// `y` is as in Iterate.
double proven_bound(const Program& program, Values y);
bool proves_infeasible(const Program& program, Values y);

}  // namespace quadbound::conic
