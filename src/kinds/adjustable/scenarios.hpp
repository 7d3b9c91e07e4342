#pragma once

// A bound on every rule: the problem for a few values of the parameters, with the adjustable
// variables free in each, except that they are alike where they observe the same.

#include "kinds/adjustable/diagnosis.hpp"

namespace quadbound::adjustable {

/// The scenarios are those in which the solution's functions are tightest. It may be empty.
robust::Solved bound_by_scenarios(const Stages& stages, const Analysis& analysis,
                                  const Solution& solution, robust::Context& context);

}  // namespace quadbound::adjustable
