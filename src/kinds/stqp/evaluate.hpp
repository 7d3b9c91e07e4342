#pragma once

#include "kinds/stqp/validate.hpp"

namespace quadbound::stqp {

/// Works on the user's own arrays and shares nothing with the solvers, so that it can check them.
/// Throws InputError if the solution has the wrong shape or is not finite.
Evaluation evaluate(const CheckedProblem& problem, const Solution& solution, int threads);

}  // namespace quadbound::stqp
