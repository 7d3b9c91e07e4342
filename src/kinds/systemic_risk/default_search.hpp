#pragma once

// Branch and bound on which banks default. A node's rule bounds the loss by an affine function, so
// only a cap of the ball can beat the incumbent. On that cap the rule gets better, and the cap
// smaller.

#include "engine/worst_case/findings.hpp"
#include "engine/worst_case/slope_search.hpp"
#include "kinds/systemic_risk/reduction.hpp"

namespace quadbound::systemic_risk {

void search_defaults(const Reduction& reduction, worst_case::Branching branching,
                     worst_case::Findings& findings);

}  // namespace quadbound::systemic_risk
