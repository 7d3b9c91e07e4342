#pragma once

#include "kinds/pooling/network.hpp"

namespace quadbound::pooling {

/// (2.11) to (2.13) of Marandi's thesis. The flows are the first variables.
qcqp::Model formulate(const Network& network, Formulation formulation);

/// The point of that model which has these flows.
qcqp::Point point_with(qcqp::Point flows, const Network& network, Formulation formulation);

}  // namespace quadbound::pooling
