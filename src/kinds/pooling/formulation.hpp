#pragma once

#include "engine/global/searches.hpp"
#include "kinds/pooling/network.hpp"

namespace quadbound::pooling {

/// It returns (2.11) to (2.13) of Marandi's thesis. The flows are the first variables.
qcqp::Model formulate(const Network& network, Formulation formulation);

/// It returns the point of that model which has these flows.
qcqp::Point point_with(qcqp::Point flows, const Network& network, Formulation formulation);

/// This is section 2.3.2 of Marandi's thesis, on the p-formulation. A pool's balances determine as
/// many of its inflows as they have rank, and those of its qualities that depend on others.
qcqp::Elimination eliminate_equations(const Network& network);

}  // namespace quadbound::pooling
