#pragma once

#include <quadbound/stochastic.hpp>

#include "engine/global/retained.hpp"
#include "engine/global/solve.hpp"
#include "engine/scenarios/retained.hpp"

namespace quadbound::stochastic {

/// A Solver keeps this for whichever method its next solve takes.
struct Retained {
  qcqp::Retained expansion;
  scenarios::Retained decomposition;
};

MethodNames method_names();

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr,
           Retained* retained = nullptr);

}  // namespace quadbound::stochastic
