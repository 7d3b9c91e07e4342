#pragma once

// A tilt in the region bounds the cost, if it makes a larger W no cheaper. W = ww' is then best,
// and what is left is a convex quadratic on the simplex. No bound on W is needed.

#include "core/deadline.hpp"
#include "kinds/robust_portfolio/history.hpp"

namespace quadbound::robust_portfolio {

/// A proven bound on the cost, from a tilt close to this one, or else minus infinity.
double bound_from_tilt(const History& history, Model model, Vector tilt, const Deadline& deadline);

}  // namespace quadbound::robust_portfolio
