#pragma once

#include "engine/scenarios/retained.hpp"
#include "engine/solve/context.hpp"

namespace quadbound::scenarios {

/// This is one solve of one tree. The bracket has the costs times the tree's sign.
struct Context : SolveContext {
  Context(const SolveContext& solve, const Tree& solved)
      : SolveContext(solve), tree(solved), own_deadline(solved.ranks.own_deadline(deadline)) {}

  /// The decisions must be feasible, and have this value in the bracket's units.
  void offer(Decisions decisions, double value) {
    if (!(value < bracket.value())) return;
    best = std::move(decisions);
    bracket.offer_value(value);
  }

  const Tree& tree;
  /// This limits the work between two exchanges, whereas `deadline` passes on all ranks at once.
  const Deadline& own_deadline;
  Decisions best;
  Point guess;                   ///< The search of the first stage starts here, if it is not empty.
  Retained* retained = nullptr;  ///< Only a Solver has this.
};

}  // namespace quadbound::scenarios
