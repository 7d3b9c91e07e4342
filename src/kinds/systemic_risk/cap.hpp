#pragma once

#include "kinds/systemic_risk/network.hpp"

namespace quadbound::systemic_risk {

/// This is the part of a ball in which an affine function reaches a level.
class Cap {
 public:
  explicit Cap(const worst_case::Ball& ball) : ball_(ball) {}
  Cap(const worst_case::Ball& ball, Values affine, double level);

  struct Range {
    double least;
    double most;
  };
  /// This is the range of an affine function, rounded outwards.
  [[nodiscard]] Range range(Values affine) const;

 private:
  [[nodiscard]] Range round_range(Values slope) const;
  /// support(sign * slope + price * normal) - price * height bounds sign * slope'u for any price >=
  /// 0.
  [[nodiscard]] double priced(Values slope, double sign, double price) const;
  [[nodiscard]] double knapsack_price(Values slope, double sign) const;
  [[nodiscard]] double most_along(Values slope, double sign) const;

  worst_case::Ball ball_;
  Vector normal_;      // Its support is 1, and it is empty for the whole ball.
  double height_ = 0;  // The cap is normal'u >= height.
  mutable Vector mixture_;
  mutable std::vector<std::pair<double, double>> items_;
};

}  // namespace quadbound::systemic_risk
