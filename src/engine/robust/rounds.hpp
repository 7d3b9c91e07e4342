#pragma once

// Solves a model's counterpart: as it is written, and if that decides nothing, in units that are
// fitted to its data and then in finer ones about the best point.

#include "engine/robust/model.hpp"

namespace quadbound::robust {

/// Each function must have an exact counterpart. The x is y alone, within its box. Unless the
/// counterpart is only a relaxation, x is feasible or empty, and the value is its true one.
Solved solve_counterpart(const Model& model, Context& context, Scaling scaling = Scaling::as_given);

}  // namespace quadbound::robust
