#include "kinds/systemic_risk/cap.hpp"

#include <utility>

namespace quadbound::systemic_risk {

constexpr int multiplier_steps = 12;  // Any multiplier gives a bound, so few steps do.

Cap::Cap(const worst_case::Ball& ball, Values affine, double level) : ball_(ball) {
  const double size = ball.support(slope_of(affine));
  const double rounding = 4 * epsilon * (std::abs(level) + std::abs(affine.back()));
  const double height = (level - affine.back() - rounding) / size - 1e-12;
  if (!(height > -1 && size > 0)) return;
  height_ = std::min(height, 1 - 1e-12);
  normal_.resize(affine.size() - 1);
  add_multiple(normal_, 1 / size, slope_of(affine));
}

Cap::Range Cap::range(Values affine) const {
  const Values slope = slope_of(affine);
  Range found{};
  if (normal_.empty()) {
    found.most = ball_.support(slope);
    found.least = -found.most;
  } else {
    found = ball_.norm() == 2 ? round_range(slope)
                              : Range{-most_along(slope, -1), most_along(slope, 1)};
  }
  const double rounding = 1e-12 * (found.most - found.least + std::abs(found.most)) +
                          2 * epsilon * std::abs(affine.back());
  return {affine.back() + found.least - rounding, affine.back() + found.most + rounding};
}

Cap::Range Cap::round_range(Values slope) const {
  const double length = ball_.support(slope);
  const double along = dot(slope, normal_);
  const double across =
      std::sqrt(std::max(length * length - along * along, 0.0) + 1e-14 * length * length);
  const double rim = across * std::sqrt((1 - height_) * (1 + height_)) + 1e-12 * length;
  const double turning = height_ * length;  // Beyond it, the ball's own extreme is in the cap.
  return {-along >= turning ? -length : along * height_ - rim,
          along >= turning ? length : along * height_ + rim};
}

double Cap::priced(Values slope, double sign, double price) const {
  mixture_.resize(slope.size());
  for (std::size_t i = 0; i < slope.size(); ++i) mixture_[i] = sign * slope[i] + price * normal_[i];
  return ball_.support(mixture_) - price * height_ + 8 * epsilon * (price + sum_of_sizes(slope));
}

// From the cube's corner along the normal, entries of u turn in order of gain for each height lost.
double Cap::knapsack_price(Values slope, double sign) const {
  items_.clear();
  for (std::size_t i = 0; i < slope.size(); ++i) {
    if (sign * slope[i] * normal_[i] < 0)
      items_.emplace_back(std::abs(slope[i] / normal_[i]), 2 * std::abs(normal_[i]));
  }
  std::ranges::sort(items_, std::greater());
  double room = 1 - height_;
  for (const auto& [gain, loss] : items_) {
    room -= loss;
    if (room < 0) return std::min(gain, 1e6 * largest_size(slope));
  }
  return 0;
}

double Cap::most_along(Values slope, double sign) const {
  if (ball_.norm() == infinity) return priced(slope, sign, knapsack_price(slope, sign));
  // The bound is convex in the price, which this share of a mixture stands for.
  const double size = ball_.support(slope);
  const auto bound_at = [&](double share) {
    return priced(slope, sign, size * share / (1 - share));
  };
  constexpr double golden = 0.618;
  double kept = 1 - golden;
  double kept_bound = bound_at(kept);
  double near = 0;  // This is the end of the interval that `kept` is nearer to.
  double far = 1;
  for (int step = 0; step < multiplier_steps; ++step) {
    const double trial = kept + (1 - golden) * (far - kept);
    if (const double bound = bound_at(trial); bound < kept_bound) {
      near = std::exchange(kept, trial);
      kept_bound = bound;
    } else {
      far = std::exchange(near, trial);
    }
  }
  return std::min(kept_bound, size);
}

}  // namespace quadbound::systemic_risk
