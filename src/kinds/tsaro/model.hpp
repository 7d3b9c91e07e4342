#pragma once

#include <quadbound/tsaro.hpp>

#include "engine/two_stage/planner.hpp"

namespace quadbound::tsaro {

/// It throws an InputError that names the field at fault.
two_stage::PlanModel validate(const Problem& problem);

/// It is `evaluate`, and takes a ceiling as two_stage::evaluate_plan does.
Evaluation evaluate_against(const Problem& problem, const Solution& solution,
                            std::optional<double> ceiling);

}  // namespace quadbound::tsaro
