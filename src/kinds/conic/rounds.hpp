#pragma once

// Solves a program as it is written, and if that decides nothing, in units that are fitted to its
// data and then about the best point.

#include <quadbound/semidefinite.hpp>

#include "backend/resources.hpp"
#include "engine/proof/bracket.hpp"

namespace quadbound::semidefinite {

/// What a solve has found. The result has the point with the bracket's value.
struct Findings {
  proof::Bracket bracket;
  Result result;
  bool has_used_backend = false;
};

void solve_in_rounds(const Problem& problem, const Options& options, const Resources& resources,
                     Findings& findings);

}  // namespace quadbound::semidefinite
