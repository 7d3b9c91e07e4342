#pragma once

// These heuristics fix integers one after another. The solver must be at a solved node, and must
// enter another before it is used again.

#include "core/random.hpp"
#include "engine/global/tree/node_solver.hpp"

namespace quadbound::qcqp {

/// This says which fractional integer is fixed next, and which way.
enum class DiveRule {
  nearest,        ///< It is the one that is nearest to whole.
  largest,        ///< It is the one that is nearest to the next number up.
  locks,          ///< It is the one that the fewest rows hold back.
  vector_length,  ///< It is the one that costs least for each row that it is in.
  guided,         ///< It is the one that is nearest to its value in the best point.
};

/// It solves the relaxation after each step, and takes one step back if that fails.
void dive(NodeSolver& solver, DiveRule rule, Random& random, double budget);

/// It fixes every integer near its value in `target`, with propagation alone between the steps, and
/// then solves for the other columns. The node need not be solved.
void round_and_propagate(NodeSolver& solver, Vector target, Random& random, double budget);

}  // namespace quadbound::qcqp
