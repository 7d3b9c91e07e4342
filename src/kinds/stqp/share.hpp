#pragma once

// For one rank's share of a file. `nodes` is as in sharded::Share.

#include <quadbound/stqp.hpp>

#include "core/ranks.hpp"

namespace quadbound::stqp {

/// Cuts a solution of the whole tree down to the share. One of the share stays as it is.
void keep_own_part(Solution& solution, const std::vector<std::vector<Index>>& nodes,
                   const Ranks& ranks);

/// Gives the first rank the solution of the whole tree.
void gather_solution(Solution& solution, const std::vector<std::vector<Index>>& nodes,
                     const Ranks& ranks);

}  // namespace quadbound::stqp
