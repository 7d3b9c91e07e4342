#pragma once

// Solves and checks two-stage models.

#include "engine/two_stage/plan_model.hpp"
#include "engine/worst_case/methods.hpp"

namespace quadbound::two_stage {

struct Plan {
  Vector z;
  Vector u;                   ///< This is its worst case.
  bool is_worst_case = true;  ///< Otherwise it is only the worst that was found.
};

Outline outline();

/// `model` is in the user's units. `start` is empty, or has a finite number for each z.
Plan plan(Scaffold& scaffold, const Call& call, const PlanModel& model, Values start);

/// `solution` must have the right sizes.
/// The cost is found in the scaling of `model`, as a solve finds it. The plan must meet `limits`.
/// With a ceiling, the search ends once that is decided. The objective is then a proven ceiling
/// that is no higher, or the cost at some u that is.
Evaluation evaluate_plan(const PlanModel& model, const PlanModel& limits, const Plan& solution,
                         std::optional<double> ceiling);

}  // namespace quadbound::two_stage
