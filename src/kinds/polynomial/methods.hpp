#pragma once

#include <quadbound/polynomial.hpp>

#include "engine/solve/scaffold.hpp"
#include "kinds/polynomial/context.hpp"

namespace quadbound::polynomial {

std::vector<Method<Context>> methods();

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr);

}  // namespace quadbound::polynomial
