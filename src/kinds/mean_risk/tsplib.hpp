#pragma once

#include <string_view>

#include <quadbound/mean_risk.hpp>

namespace quadbound::mean_risk {

/// A symmetric TSPLIB problem, as a tour of the complete graph with no risk. Nodes are named by
/// their numbers in the file, and the edges are (0, 1), (0, 2), ..., (1, 2), ...
Problem read_tsplib(std::string_view text);

}  // namespace quadbound::mean_risk
