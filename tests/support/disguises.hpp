#pragma once

// The same problem with everything in another order, and in other units.

#include "io/problem_file.hpp"

namespace quadbound::test {

/// Returns the factor by which the optimum has changed.
double disguise(io::AnyProblem& problem, int seed);

}  // namespace quadbound::test
