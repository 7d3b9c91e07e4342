#pragma once

#include <quadbound/mean_risk.hpp>
#include <quadbound/stqp.hpp>

#include "core/output_file.hpp"
#include "qcqp/model.hpp"

namespace quadbound::io {

/// The whole tree as one quadratic program in the LP format, with a row for each path. First-stage
/// decision i is x_i, and decision i of node k in `stages[d]` is yd_k_i.
void write_lp(const stqp::Problem& problem, OutputFile& file);

/// With one more variable, "deviation", whose square is at least x'Qx. An oracle is left out.
void write_lp(const mean_risk::Problem& problem, OutputFile& file);

/// Names are changed where other readers would not take them, and a range becomes two rows.
void write_lp(const qcqp::Model& model, OutputFile& file);

}  // namespace quadbound::io
