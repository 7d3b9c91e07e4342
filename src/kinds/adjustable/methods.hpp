#pragma once

#include "core/options.hpp"
#include "kinds/adjustable/diagnosis.hpp"

namespace quadbound::adjustable {

/// The scenarios are those in which the solution's functions are tightest. It may be empty.
robust::Solved bound_by_scenarios(const Stages& stages, const Analysis& analysis,
                                  const Solution& solution, robust::Context& context);

MethodNames method_names();

}  // namespace quadbound::adjustable
