#pragma once

#include <quadbound/tsaro.hpp>

#include "engine/two_stage/planner.hpp"

namespace quadbound::tsaro {

/// It throws an InputError that names the field at fault.
two_stage::PlanModel validate(const Problem& problem);

}  // namespace quadbound::tsaro
