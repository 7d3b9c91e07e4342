#pragma once

#include <memory>
#include <vector>

#include "linalg/dense.hpp"

namespace quadbound::mean_risk {

/// A row counts as met if its excess, times its weight, is at most this.
inline double tolerance_at(Values x) {
  return 1e-9 + 1e-13 * largest_size(x);
}

/// This is a row on the scaled variables, with a length near 1.
struct Row {
  std::vector<int> indices;  ///< They increase.
  Vector values;
  double side = 0;
  double weight = 1;
  bool is_equation = false;

  /// It is not weighted. An equation's may be negative.
  [[nodiscard]] double excess(Values x) const { return activity(x, -side); }

  [[nodiscard]] double activity(Values x, double sum = 0) const {
    if (indices.size() == x.size()) return sum + dot(values, x);
    for (std::size_t k = 0; k < indices.size(); ++k) sum += values[k] * x[indices[k]];
    return sum;
  }

  void add_to(std::span<double> sum, double factor) const {
    if (indices.size() == sum.size()) return add_multiple(sum, factor, values);
    for (std::size_t k = 0; k < indices.size(); ++k) sum[indices[k]] += factor * values[k];
  }

  [[nodiscard]] double entry(Index j) const {
    const auto found = std::ranges::lower_bound(indices, j);
    return found != indices.end() && *found == j ? values[found - indices.begin()] : 0;
  }
};

/// Active sets, pools and nodes share rows, and the last to need one frees it.
using RowRef = std::shared_ptr<const Row>;

/// What a row of this length and side, in the user's units, is multiplied by to be judged. The
/// weight makes its excess a distance, or more if the user's tolerance is finer than that.
inline double weight_of(double length, double side) {
  const double of_user = 1e-2 / std::max(1.0, std::abs(side));
  return length > 0 ? std::clamp(of_user, 1 / length, 1e4 / length) : 1e100;
}

}  // namespace quadbound::mean_risk
