#pragma once

#include <cstdint>
#include <string>

#include <quadbound/mean_risk.hpp>

#include "core/numbers.hpp"

namespace quadbound::mean_risk {

struct Recipe {
  /// It is "continuous", "binary", "path", "assignment", "tree", "grid-tree" or "tour".
  std::string family;
  Index size = 0;  ///< It counts variables, nodes, or the side of a grid.
  Index rows = 0;
  double tightness = 0.5;  ///< This is q.
  double epsilon = 0.5;
  std::uint64_t seed = 0;
};

/// The paper's section 7. The same recipe gives the same problem on every platform. It throws an
/// InputError that names the field at fault.
Problem generate(const Recipe& recipe);

}  // namespace quadbound::mean_risk
