#pragma once

#include <quadbound/stqp.hpp>

#include "device/devices.hpp"

namespace quadbound::stqp {

/// `solve` on a back end of the caller's choice.
Result solve_on(const Problem& problem, const Options& options, const BackendFactory& open);

}  // namespace quadbound::stqp
