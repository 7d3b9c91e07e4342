#pragma once

#include <quadbound/sharded.hpp>

#include "engine/device/devices.hpp"

namespace quadbound::stqp {

/// `solve` on a back end of the caller's choice, and with a communicator on a share.
Result solve_on(const Problem& problem, const Options& options, const BackendFactory& open,
                const sharded::Communicator* communicator = nullptr);

}  // namespace quadbound::stqp
