#pragma once

// Optimisation-based bound tightening at the root: variables are minimised and maximised over the
// linear relaxation, with the objective below the incumbent.

#include "engine/global/linear_bound.hpp"

namespace quadbound::qcqp {

/// Replaces infinite bounds in the context's box, where the relaxation has finite ones.
void derive_missing_bounds(Context& context, const LinearRelaxation& relaxation);

/// Tightens the nonconvex variables in the context's box, for up to `budget` nominal nanoseconds.
/// Returns the work.
double tighten_by_optimisation(Context& context, const LinearRelaxation& relaxation,
                               const LinearNode& root, double budget);

}  // namespace quadbound::qcqp
