#pragma once

// The nonlinear semidefinite relaxation (18) for the norm 2, with the disjunctive cuts of
// Algorithm 3.

#include "engine/worst_case/context.hpp"

namespace quadbound::worst_case {

/// Offers its bound, and ascends from its solutions. Returns why not, if it does not apply.
std::optional<std::string> bound_by_nlsdr(Context& context, int cut_rounds);

}  // namespace quadbound::worst_case
