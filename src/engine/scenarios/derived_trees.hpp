#pragma once

// These restate a tree, so that one solver answers the other questions about it too.

#include "engine/scenarios/tree.hpp"

namespace quadbound::scenarios {

enum class Averaging {
  exact,
  rough,  ///< Only the first scenarios count, and values of both signs do not cancel.
};

/// It has one scenario, with the mean of each number. All ranks get the same, and do not share it.
Tree mean_tree(const Tree& tree, Averaging averaging);

/// Each scenario is known before anything is decided, and so the first stage is empty.
Tree foresight_tree(const Tree& tree);

/// A value that is outside its bounds by more than the tolerance leaves nothing feasible.
void fix_first_stage(Tree& tree, Values x);

/// This is Rockafellar and Uryasev's form. The first stage ends in the tail's threshold, and the
/// last stage in the cost's excess over it.
Tree with_cvar(Tree tree, double weight, double level);
/// These add and remove those variables. `tree` is the one without them.
Decisions with_tail(const Tree& tree, Decisions decisions, Values costs, double level);
Decisions without_tail(const Tree& tree, Decisions decisions);

}  // namespace quadbound::scenarios
