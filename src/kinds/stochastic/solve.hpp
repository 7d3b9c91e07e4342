#pragma once

#include <quadbound/stochastic.hpp>

#include "engine/global/solve.hpp"

namespace quadbound::stochastic {

MethodNames method_names();

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr,
           qcqp::Retained* retained = nullptr);

}  // namespace quadbound::stochastic
