#pragma once

#include <algorithm>
#include <cmath>

#include <quadbound/options.hpp>

namespace quadbound {

inline double relative_gap(double objective, double bound) {
  const double size = std::max(std::abs(objective), std::abs(bound));
  return size == 0 ? 0 : std::abs(objective - bound) / size;
}

/// The one definition of "the gap is closed".
struct GapTolerance {
  double relative = 0;
  double absolute = 0;

  static GapTolerance from(const Options& options, double largest_coefficient) {
    return {options.gap, options.abs_gap.value_or(1e-8 * largest_coefficient)};
  }

  [[nodiscard]] bool is_met(double objective, double bound) const {
    return std::abs(objective - bound) <= absolute || relative_gap(objective, bound) <= relative;
  }

  /// A distance from `objective` within which every bound meets the tolerance.
  [[nodiscard]] double slack(double objective) const {
    return std::max(absolute, std::min(relative, 1.0) * std::abs(objective));
  }
};

}  // namespace quadbound
