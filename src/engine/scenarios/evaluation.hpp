#pragma once

// This judges a plan on the tree's own numbers, and shares nothing with the methods.

#include "engine/scenarios/tree.hpp"

namespace quadbound::scenarios {

struct Judgement : Evaluation {
  Vector costs;  ///< Each of this rank's scenarios has one.
};

/// The objective is the expected cost. The decisions must have the right sizes.
Judgement evaluate(const Tree& tree, const Decisions& decisions, int threads);

}  // namespace quadbound::scenarios
