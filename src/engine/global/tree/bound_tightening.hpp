#pragma once

// This is optimisation-based bound tightening: columns are minimised and maximised over the
// relaxation, with the objective below the ceiling.

#include "engine/global/tree/node_solver.hpp"

namespace quadbound::qcqp {

/// It returns finite ends for the solver's infinite ranges, where the relaxation has them.
std::vector<Domain::Change> derive_missing_ends(NodeSolver& solver, const WarmRows& start);

/// It narrows the factors of products in the solver's node, for up to `budget` nominal nanoseconds.
/// It returns false if no point is left. Only one thread at a time may use the back end.
bool tighten_factors(NodeSolver& solver, const WarmRows& start, double budget,
                     bool may_use_backend);

}  // namespace quadbound::qcqp
