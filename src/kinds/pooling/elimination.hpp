#pragma once

#include "engine/global/bsos.hpp"
#include "kinds/pooling/network.hpp"

namespace quadbound::pooling {

/// Section 2.3.2 of Marandi's thesis, on the p-formulation. A pool's balances determine as many of
/// its inflows as they have rank, and those of its qualities that depend on others.
qcqp::Elimination eliminate_equations(const Network& network);

}  // namespace quadbound::pooling
