#pragma once

// Solves and checks two-stage models, for tsaro and for location-transport.

#include "tree/frame.hpp"
#include "worst_case/methods.hpp"
#include "worst_case/two_stage/plan_model.hpp"

namespace quadbound::two_stage {

/// `model` is in the user's units. `start` is empty, or a finite number for each z.
tsaro::Result plan(const PlanModel& model, const Options& options, Command command,
                   const tree::Frame& frame, Values start = {});

/// `solution` must have the right sizes.
/// The cost is found in the scaling of `model`, as a solve finds it. The plan must meet `limits`.
Evaluation appraise(const PlanModel& model, const PlanModel& limits,
                    const tsaro::Solution& solution, const tree::Frame& frame);

}  // namespace quadbound::two_stage
