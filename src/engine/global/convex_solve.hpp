#pragma once

#include "engine/global/solve.hpp"

namespace quadbound::qcqp {

/// It gives a convex model without integers to the convex engines as it is written, and proves what
/// they find. The bracket may be in any units. It returns false if the general method should take a
/// closer look, or if the model is not of this kind.
bool solve_if_convex(const SolveContext& solve, const Request& request, Findings& findings);

}  // namespace quadbound::qcqp
