#pragma once

#include "engine/global/sos/system.hpp"
#include "engine/solve/context.hpp"
#include "linalg/dense.hpp"

namespace quadbound::sos {

bool asks_for(const Options& options, std::string_view variant);

/// It offers the bound of the options' level. The objective is in the bracket's units. The summary
/// gets the level's size, or why it was refused. It returns likely points.
std::vector<Vector> bound_by_hierarchy(const System& system, const SolveContext& context);

/// A model with no equations to solve refuses the option by an InputError.
void refuse_elimination(const Options& options);

}  // namespace quadbound::sos
