#pragma once

#include <quadbound/array.hpp>

#include "formats/text/input_file.hpp"

namespace quadbound::formats {

/// It returns the sparse adjacency matrix of a graph in the DIMACS clique format. An edge may be
/// listed in both directions; loops are dropped, because they do not change which sets are cliques.
Array read_dimacs_graph(const Path& path);

}  // namespace quadbound::formats
