#pragma once

#include <quadbound/stochastic.hpp>

#include "engine/solve/scaffold.hpp"

namespace quadbound::stochastic {

MethodNames method_names();

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr);

}  // namespace quadbound::stochastic
