#pragma once

// Sets of nodes S with x(E(S)) > |S| - 1, whatever the edges' directions. No path, tree or part of
// a tour has one.

#include "kinds/mean_risk/graph/library.hpp"
#include "linalg/dense.hpp"

namespace quadbound::mean_risk {

using NodeSet = std::vector<bool>;

/// Among the components that form as edges join, the largest x first. That misses none if x is
/// whole. The set of all nodes is left out.
std::vector<NodeSet> quick_subtours(Index nodes, std::span<const Edge> edges, Values x);

/// Some if there are any, by Padberg and Wolsey's minimum cuts. They never hold the node `outside`.
std::vector<NodeSet> exact_subtours(Index nodes, std::span<const Edge> edges, Values x,
                                    Index outside);

}  // namespace quadbound::mean_risk
