#pragma once

// The robust family's results, for a person.

#include "cli/lines.hpp"

namespace quadbound::cli {

/// The weights, largest first, and a table of what each model's weights achieve.
Lines portfolio_lines(const robust_portfolio::Problem& problem,
                      const robust_portfolio::Result& result);

/// The values that are fixed, and the first few rules.
Lines rule_lines(const adjustable::Problem& problem, const adjustable::Solution& solution);

}  // namespace quadbound::cli
