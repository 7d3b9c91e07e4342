#pragma once

#include <vector>

#include "core/deadline.hpp"
#include "engine/global/sos/system.hpp"

namespace quadbound::sos {

/// Each lists its variables in increasing order.
using Cliques = std::vector<std::vector<int>>;

/// All variables that can move.
Cliques one_clique(const System& system);

/// The maximal cliques of a chordal extension, by a minimum-degree ordering. Two variables are
/// neighbours if they share a monomial, or a constraint with at most `widest` variables.
/// `merges` joins cliques that share more than three quarters of the smaller.
Cliques chordal_cliques(const System& system, Index widest, bool merges,
                        const Deadline& deadline = no_deadline);

}  // namespace quadbound::sos
