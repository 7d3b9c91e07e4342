#pragma once

// Solves a program as it is written, and if that decides nothing, in units that are fitted to its
// data and then about the best point.

#include <quadbound/semidefinite.hpp>

#include "engine/solve/context.hpp"

namespace quadbound::semidefinite {

/// `x` is the point with the bracket's value.
void solve_in_rounds(const Problem& problem, const SolveContext& context, Vector& x);

}  // namespace quadbound::semidefinite
