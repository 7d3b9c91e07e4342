#pragma once

// These translate between a user's solution and a tree's decisions, and judge them.

#include <quadbound/stochastic.hpp>

#include "engine/scenarios/evaluation.hpp"

namespace quadbound::stochastic {

/// It takes this rank's part of a whole solution. It throws an InputError for a wrong shape.
scenarios::Decisions decisions_of(const scenarios::Tree& tree, const Solution& solution);
Solution solution_of(const scenarios::Tree& tree, scenarios::Decisions decisions);

/// The objective includes the weight on the CVaR.
scenarios::Judgement judge(const scenarios::Tree& tree, const Cvar& cvar,
                           const scenarios::Decisions& decisions, int threads);

/// It adds the mean, the quantiles and any CVaR of the costs to the details.
void describe_costs(const scenarios::Tree& tree, const Cvar& cvar, Values costs, Summary& summary);

}  // namespace quadbound::stochastic
