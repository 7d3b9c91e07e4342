#pragma once

// These describe the costs of a plan over the scenarios of all ranks.

#include "core/ranks.hpp"

namespace quadbound::scenarios {

/// A result reports the quantiles at these levels.
inline constexpr std::array<double, 7> reported_levels{0, 0.05, 0.25, 0.5, 0.75, 0.95, 1};

/// For each level, it returns the least cost that is not exceeded with that probability. Scenarios
/// of no probability do not count.
Vector quantiles_of(Values costs, Values probabilities, Values levels, const Ranks& ranks);

struct Tail {
  double threshold;  ///< This is the value at risk.
  double mean;       ///< This is the CVaR.
};

/// It describes the worst 1 - level of the outcomes, where `sign` times a cost is to be small.
Tail tail_of(Values costs, Values probabilities, double sign, double level, const Ranks& ranks);

}  // namespace quadbound::scenarios
