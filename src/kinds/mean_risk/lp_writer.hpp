#pragma once

#include <quadbound/mean_risk.hpp>

#include "core/output_file.hpp"

namespace quadbound::mean_risk {

/// With one more variable, "deviation", whose square is at least x'Qx. An oracle is left out.
void write_lp(const Problem& problem, OutputFile& file);

}  // namespace quadbound::mean_risk
