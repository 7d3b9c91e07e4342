#pragma once

// These answer Options::planning for a tree.

#include "engine/scenarios/planning.hpp"
#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// With the first stage fixed, each subtree is a problem of its own.
void solve_with_first_stage(Context& context, Values x);

/// The options and the model must outlive them.
scenarios::SideProblems side_problems(const Model& model, const Options& options);

}  // namespace quadbound::stqp
