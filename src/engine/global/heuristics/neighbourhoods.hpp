#pragma once

// These heuristics fix many columns, and give what is left to a short branch and cut of its own.

#include "core/random.hpp"
#include "engine/global/tree/node_solver.hpp"

namespace quadbound::qcqp {

enum class Neighbourhood {
  rens,        ///< Integers stay at the whole numbers next to the relaxation's point.
  rins,        ///< Integers are fixed where that point and the best one agree.
  mutation,    ///< They are fixed as in the best point, but for a connected part of the model.
  undercover,  ///< A factor of each product is fixed, which leaves a linear problem.
};

enum class NeighbourhoodEnd { skipped, exhausted, cut_short };

/// The solver must be at a solved node. At least `fixed_share` of the integers are to be fixed.
NeighbourhoodEnd search_neighbourhood(NodeSolver& solver, Neighbourhood kind, double fixed_share,
                                      Index turn, Random& random, double budget);

}  // namespace quadbound::qcqp
