#pragma once

#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// If Cholesky factorisations prove that every path's problem is convex, so is the whole, and the
/// tangent at the incumbent gives a bound. Gives up at the first path that is not convex.
/// Returns whether the problem was proved convex.
bool bound_by_convexity(Context& context);

}  // namespace quadbound::stqp
