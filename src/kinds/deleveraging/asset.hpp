#pragma once

// This file has one asset's part of the Lagrangian, in the shares z = -y / x0 of its holding that
// are sold in the two periods.

#include <array>

#include "engine/global/model.hpp"

namespace quadbound::deleveraging {

using Shares = std::array<double, 2>;
/// This is a box, of which only the part with z1 + z2 <= 1 counts. That part must not be empty.
using Cell = std::array<qcqp::Interval, 2>;

struct AssetTerms {
  std::array<double, 2> square{};
  double cross = 0;
  std::array<double, 2> linear{};

  [[nodiscard]] double operator()(Shares z) const {
    return z[0] * (square[0] * z[0] + cross * z[1] + linear[0]) +
           z[1] * (square[1] * z[1] + linear[1]);
  }
  void add(double factor, const AssetTerms& other);

  /// It returns a global minimiser, in closed form: (17), for any cell and any curvature.
  [[nodiscard]] Shares minimiser(const Cell& cell) const;
};

}  // namespace quadbound::deleveraging
