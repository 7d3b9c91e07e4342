#pragma once

#include <quadbound/polynomial.hpp>

#include "core/methods.hpp"
#include "engine/device/devices.hpp"

namespace quadbound::polynomial {

/// `solve` or `bound`, on the back end that `open` makes.
Result run(const Problem& problem, const Options& options, Command command,
           const BackendFactory& open, const Solution* start = nullptr);

}  // namespace quadbound::polynomial
