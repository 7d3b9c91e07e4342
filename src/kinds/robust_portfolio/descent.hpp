#pragma once

// Newton's method on the simplex, with W = ww'.

#include "core/deadline.hpp"
#include "kinds/robust_portfolio/history.hpp"

namespace quadbound::robust_portfolio {

/// Weights that locally minimise the losses' mean under `tilt`, plus `radius` times their standard
/// deviation.
Vector descend(const History& history, Values tilt, double radius, const Deadline& deadline);

/// Of the losses' mean under a fixed tilt.
Vector gradient_at(const History& history, Values weights, Values tilt);

}  // namespace quadbound::robust_portfolio
