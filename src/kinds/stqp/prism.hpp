#pragma once

#include <array>
#include <optional>
#include <vector>

#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// This is the first stages x = (1 - t) v with v in a simplex of directions and t in an interval.
struct Prism {
  std::vector<std::vector<double>> directions;
  std::array<double, 2> masses{0, 1};  ///< This is t.
  /// Each end of the interval has the slope for each direction. It is NaN until it is known.
  std::array<std::vector<double>, 2> slopes;
  double budget = 0;     ///< It is for one scenario's walk.
  bool is_root = false;  ///< A root's slopes at t = 0 are found in one pass.
};

struct PrismOutcome {
  double bound = -infinity;
  std::vector<Prism> children;
  std::optional<Plan> plan;  ///< There is one if it may beat the incumbent.
  double work = 0;
};

/// Bounds and splits a prism.
PrismOutcome solve_prism(const Context& context, Prism prism);

}  // namespace quadbound::stqp
