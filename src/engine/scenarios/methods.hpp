#pragma once

// These solve a scenario tree, whose objective is the expected cost.

#include "engine/scenarios/scenario_solver.hpp"

namespace quadbound::scenarios {

/// It branches on the first stage, and bounds the recourse by cuts.
void decompose(Context& context, const RecourseTraits& traits);

/// It says whether the deterministic equivalent is likely to be solved sooner.
bool prefers_expansion(const Tree& tree, const RecourseTraits& traits, double memory);

/// It decomposes, and turns to the deterministic equivalent if that ends with an open gap.
void decompose_or_expand(Context& context, const RecourseTraits& traits);

proof::Units units_of(const Tree& tree, const RecourseTraits& traits);

struct Solved {
  Summary summary;
  Decisions decisions;
};

/// This serves a solve inside another, which has no checkpoints and no progress reports.
Solved solve_inner_tree(const Resources& resources, Options options, const Tree& tree);

}  // namespace quadbound::scenarios
