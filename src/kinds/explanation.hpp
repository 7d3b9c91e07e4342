#pragma once

#include <quadbound/conflict.hpp>

#include "kinds/kind.hpp"

namespace quadbound::kinds {

/// It throws an InputError for a kind that cannot give its constraints.
Conflict explain(Problem problem, const Options& options);

std::string conflict_json(const Conflict& conflict);

}  // namespace quadbound::kinds
