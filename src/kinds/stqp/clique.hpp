#pragma once

#include <vector>

#include <quadbound/stqp.hpp>

#include "core/numbers.hpp"

namespace quadbound::stqp {

/// It returns a maximal clique whose point, of value 1 - 1/size, is at least as good as `x` in the
/// Motzkin-Straus problem of this adjacency matrix. The vertices are in increasing order.
std::vector<Index> clique_from(const Array& adjacency, std::vector<double> x);

bool is_clique(const Array& adjacency, const std::vector<Index>& vertices);

/// It replaces the result's point by that of its clique, and returns the clique.
std::vector<Index> round_to_clique(const Problem& graph, const Options& options, Result& result);

}  // namespace quadbound::stqp
