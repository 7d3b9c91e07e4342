#pragma once

// A method resolves the objective to a fixed share of its largest scaled coefficient. Where the
// optimum is far smaller, as beside a penalty or far from the origin, the method is run again in
// finer coordinates about its best point.

#include "engine/global/solve.hpp"

namespace quadbound::qcqp {

/// `first` has no focus, and the bracket must be in its units.
void run_in_rounds(const SolveContext& solve, const Request& request, const Presolved& first,
                   Findings& findings);

}  // namespace quadbound::qcqp
