#pragma once

// The methods "bsos" and "sparse-bsos", for every kind that has them.

#include "engine/global/sos/system.hpp"
#include "engine/solve/context.hpp"
#include "linalg/dense.hpp"

namespace quadbound::sos {

bool asks_for(const Options& options, std::string_view variant);

/// Offers the bound of the level that the options name. The objective is in the bracket's units.
/// The summary gets the level's size, or the reason why it was refused.
/// Returns points that the moments suggest.
std::vector<Vector> bound_by_hierarchy(const System& system, const SolveContext& context);

/// For a model that has no equations to solve. Throws an InputError if the options ask for that.
void refuse_elimination(const Options& options);

}  // namespace quadbound::sos
