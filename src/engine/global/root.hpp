#pragma once

// What happens before any branching.

#include "engine/global/linear_bound.hpp"

namespace quadbound::qcqp {

/// Propagates, looks for points, derives missing bounds and tests for unboundedness. False if that
/// has ended the solve.
bool prepare_root(Context& context, const LinearRelaxation& relaxation,
                  void (*find_points)(Context&));

/// Solves the linear relaxation on the context's box, and starts a local search from its point.
convex::Result bound_linearly(Context& context, const LinearRelaxation& relaxation,
                              LinearNode& root);

/// Alternates that with tightening the box, for as long as it pays.
void tighten_root(Context& context, const LinearRelaxation& relaxation, LinearNode& root);

/// For a convex model with no integers: a local solution, and the bound of its multipliers.
void solve_convex(Context& context, const LinearRelaxation& relaxation);

}  // namespace quadbound::qcqp
