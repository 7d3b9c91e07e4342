#pragma once

// The one definition of "the gap is closed".

#include <algorithm>
#include <cmath>

#include <quadbound/options.hpp>

namespace quadbound::proof {

inline double relative_gap(double objective, double bound) {
  const double size = std::max(std::abs(objective), std::abs(bound));
  return size == 0 ? 0 : std::abs(objective - bound) / size;
}

/// The default absolute gap is this share of the objective's scale.
inline constexpr double negligible_share = 1e-8;

/// The gap may also be this many times the rounding, which is in both the value and the bound.
inline constexpr double noise_multiple = 8;

struct GapTolerance {
  double relative = 0;
  double absolute = 0;
  /// The default absolute gap is for an optimum of zero, which no relative gap can close. So it
  /// counts only while the objective is itself that small.
  bool is_only_for_zero = false;

  /// `scale` is as in Units.
  static GapTolerance from(const Options& options, double scale) {
    return {options.gap, options.abs_gap.value_or(negligible_share * scale), !options.abs_gap};
  }

  [[nodiscard]] double absolute_at(double objective) const {
    if (!is_only_for_zero) return absolute;
    // It fades, so that the cutoff never rises as the objective falls.
    return std::clamp(2 * absolute - std::abs(objective), 0.0, absolute);
  }

  [[nodiscard]] bool is_met(double objective, double bound) const {
    return std::abs(objective - bound) <= absolute_at(objective) ||
           relative_gap(objective, bound) <= relative;
  }

  /// What a point may gain by missing its constraints. The default absolute gap allows nothing,
  /// since a first solve does not know it well.
  [[nodiscard]] double allowed_gain(double objective) const {
    constexpr double share_of_gap = 0.05;
    constexpr double finest_relative = 1e-6;  // A finer gap than this concerns the bound alone.
    return share_of_gap * std::max(std::max(relative, finest_relative) * std::abs(objective),
                                   is_only_for_zero ? 0 : absolute);
  }

  /// It returns a distance from `objective` within which every bound meets the tolerance.
  [[nodiscard]] double slack(double objective) const {
    return std::max(absolute_at(objective), std::min(relative, 1.0) * std::abs(objective));
  }
};

}  // namespace quadbound::proof
