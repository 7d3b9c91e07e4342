#pragma once

#include <algorithm>
#include <utility>

#include "core/numbers.hpp"

namespace quadbound::quadratic {

struct Interval {
  double lower;
  double upper;

  [[nodiscard]] double width() const { return upper - lower; }
  [[nodiscard]] double reach() const { return std::max(-lower, upper); }
  [[nodiscard]] bool is_finite() const { return width() < infinity; }
  [[nodiscard]] double clamp(double value) const { return std::min(std::max(value, lower), upper); }
};

/// Zero times infinity is zero here.
inline double times(double left, double right) {
  return left == 0 || right == 0 ? 0 : left * right;
}

inline Interval operator+(Interval left, Interval right) {
  return {left.lower + right.lower, left.upper + right.upper};
}

inline Interval operator*(Interval left, Interval right) {
  const auto [least, most] =
      std::minmax({times(left.lower, right.lower), times(left.lower, right.upper),
                   times(left.upper, right.lower), times(left.upper, right.upper)});
  return {least, most};
}

inline Interval operator*(double factor, Interval interval) {
  if (factor < 0) std::swap(interval.lower, interval.upper);
  return {times(factor, interval.lower), times(factor, interval.upper)};
}

inline Interval parabola_range(double square, double linear, Interval x) {
  if (square == 0) return linear * x;
  const auto at = [&](double point) { return point * (square * point + linear); };
  const auto [least, most] =
      std::minmax({at(x.lower), at(x.upper), at(x.clamp(-linear / (2 * square)))});
  return {least, most};
}

}  // namespace quadbound::quadratic
