#pragma once

// Each structure's own algorithm for linear costs. They return the x of what they find, or nothing.

#include <quadbound/mean_risk.hpp>

#include "linalg/dense.hpp"

namespace quadbound::mean_risk {

/// Negative costs count as zero.
Vector cheapest_path(const Graph& graph, Values costs);
Vector cheapest_matching(const Graph& graph, const std::vector<bool>& is_left, Values costs);
Vector cheapest_tree(const Graph& graph, Values costs);
/// Greedy edges, and then exchanges of two edges and moves of one node. It may miss a sparse
/// graph's tours.
Vector cheap_tour(const Graph& graph, Values costs);

}  // namespace quadbound::mean_risk
