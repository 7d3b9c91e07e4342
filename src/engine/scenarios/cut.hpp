#pragma once

#include <memory>

#include "engine/scenarios/tree.hpp"
#include "linalg/dense.hpp"

namespace quadbound::scenarios {

/// In its domain, the weighted cost of a group of scenarios is at least constant + slopes'x. A cut
/// of no group says that this is at most 0 wherever the scenarios are feasible.
struct Cut {
  static constexpr Index no_group = -1;

  Index group = no_group;
  double constant = 0;
  Vector slopes;
  std::shared_ptr<const Ranges> domain;
  bool is_doubtful = false;  ///< It holds only to a tolerance.

  [[nodiscard]] double at(Values x) const { return constant + dot(slopes, x); }

  [[nodiscard]] bool holds_in(const Ranges& box) const {
    return std::ranges::equal(*domain, box, [](Interval outer, Interval inner) {
      return outer.lower <= inner.lower && inner.upper <= outer.upper;
    });
  }

  /// It lowers the cut, so that it holds in the box although each slope may be off by its error.
  void allow_for(Values errors, const Ranges& box) {
    for (std::size_t j = 0; j < slopes.size(); ++j) {
      if (errors[j] == 0) continue;
      const double error = 2 * errors[j] + 2 * epsilon * std::abs(slopes[j]);
      const auto [lower, upper] = box[j];
      // |x| is at most side * x + 2 reach, where the box reaches so far beyond zero on the other
      // side.
      const double side = -lower <= upper ? 1 : -1;
      const double reach = std::max(side > 0 ? -lower : upper, 0.0);
      if (reach == infinity) {
        is_doubtful = true;
        continue;
      }
      slopes[j] -= side * error;
      if (reach > 0) constant -= 2 * error * reach + epsilon * std::abs(constant);
    }
  }
};

using Cuts = std::vector<std::shared_ptr<const Cut>>;

}  // namespace quadbound::scenarios
