#pragma once

#include "linalg/dense.hpp"

namespace quadbound::worst_case {

class Ball {
 public:
  Ball() = default;
  /// `norm` is p: at least 1, or infinity.
  explicit Ball(double norm);

  [[nodiscard]] double norm() const { return norm_; }
  [[nodiscard]] double dual_norm() const { return dual_norm_; }  ///< It returns q.

  [[nodiscard]] double length(Values u) const;
  /// It returns the largest slope'u, rounded up.
  [[nodiscard]] double support(Values slope) const;
  /// Where it is reached. The point is in the ball despite rounding.
  [[nodiscard]] Vector farthest(Values slope) const;

 private:
  double norm_ = 2;
  double dual_norm_ = 2;
};

inline Vector opposite(Values direction) {
  Vector turned(direction.size());
  add_multiple(turned, -1, direction);
  return turned;
}

/// It returns point k of the 2r that are 1 or -1 on one axis.
inline Vector axis_point(Index factors, Index k) {
  Vector u(factors);
  u[k / 2] = k % 2 == 0 ? 1 : -1;
  return u;
}

}  // namespace quadbound::worst_case
