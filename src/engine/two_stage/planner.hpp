#pragma once

// Solves and checks two-stage models.

#include "core/methods.hpp"
#include "engine/search/frame.hpp"
#include "engine/two_stage/plan_model.hpp"
#include "engine/worst_case/methods.hpp"

namespace quadbound::two_stage {

/// `model` is in the user's units. `start` is empty, or a finite number for each z.
tsaro::Result plan(const PlanModel& model, const Options& options, Command command,
                   const search::Frame& frame, Values start = {});

/// `solution` must have the right sizes.
/// The cost is found in the scaling of `model`, as a solve finds it. The plan must meet `limits`.
Evaluation appraise(const PlanModel& model, const PlanModel& limits,
                    const tsaro::Solution& solution, const search::Frame& frame);

MethodNames method_names();

}  // namespace quadbound::two_stage
