#pragma once

#include <quadbound/stqp.hpp>

#include "core/output_file.hpp"

namespace quadbound::stqp {

/// The whole tree as one quadratic program in the LP format, with a row for each path. First-stage
/// decision i is x_i, and decision i of node k in `stages[d]` is yd_k_i.
void write_lp(const Problem& problem, OutputFile& file);

}  // namespace quadbound::stqp
