#pragma once

// Algorithm 1 of Bomze, Gabl, Maggioni and Pflug, with their damped step (11). All scenarios share
// one step, so it needs O(S) iterations of O(S) each.

#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// From the incumbent if there is one, and otherwise from the point with equal decisions.
void pairwise_frank_wolfe(Context& context);

/// The same, and from random points: 100 starts in all, unless `options.starts` says otherwise.
void pairwise_frank_wolfe_multistart(Context& context);

}  // namespace quadbound::stqp
