#pragma once

#include <quadbound/mean_risk.hpp>

#include "core/methods.hpp"
#include "engine/device/devices.hpp"

namespace quadbound::mean_risk {

/// `solve` or `bound`, on any back end.
Result run(const Problem& problem, const Options& options, Command command,
           const BackendFactory& open, const Solution* start = nullptr);

MethodNames method_names();

}  // namespace quadbound::mean_risk
