#pragma once

#include <quadbound/stqp.hpp>

#include "io/input_file.hpp"

namespace quadbound::io {

/// Whether the file is a graph, whose results also have a clique.
bool is_graph_file(const Path& file);

/// A valid problem. Errors name the file. `threads` is as in Options.
stqp::Problem read_stqp(const Path& file, int threads);

}  // namespace quadbound::io
