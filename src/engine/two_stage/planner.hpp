#pragma once

// Solves and checks two-stage models.

#include "engine/two_stage/plan_model.hpp"
#include "engine/worst_case/methods.hpp"

namespace quadbound::two_stage {

Outline outline();

/// `model` is in the user's units. `start` is empty, or has a finite number for each z.
tsaro::Solution plan(Scaffold& scaffold, const Call& call, const PlanModel& model, Values start);

/// `solution` must have the right sizes.
/// The cost is found in the scaling of `model`, as a solve finds it. The plan must meet `limits`.
Evaluation appraise(const PlanModel& model, const PlanModel& limits,
                    const tsaro::Solution& solution);

}  // namespace quadbound::two_stage
