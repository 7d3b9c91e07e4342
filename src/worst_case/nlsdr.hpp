#pragma once

// The nonlinear semidefinite relaxation (18) for the norm 2, with the disjunctive cuts of
// Algorithm 3.

#include "worst_case/context.hpp"

namespace quadbound::worst_case {

/// Offers its bound, and ascends from its solutions. Warns if it does not apply.
void bound_by_nlsdr(Context& context, int cut_rounds);

}  // namespace quadbound::worst_case
