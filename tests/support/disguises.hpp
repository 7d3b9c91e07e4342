#pragma once

// The same problem with everything in another order, and in other units.

#include "support/any_problem.hpp"

namespace quadbound::test {

/// Returns the factor by which the optimum has changed.
double disguise(AnyProblem& problem, int seed);

}  // namespace quadbound::test
