#include "kinds/deleveraging/asset.hpp"

namespace quadbound::deleveraging {

void AssetTerms::add(double factor, const AssetTerms& other) {
  cross += factor * other.cross;
  for (const int k : {0, 1}) {
    square[k] += factor * other.square[k];
    linear[k] += factor * other.linear[k];
  }
}

Shares AssetTerms::minimiser(const Cell& cell) const {
  const auto [left, right] =
      qcqp::Interval{cell[0].lower, std::min(cell[0].upper, 1 - cell[1].lower)};
  const auto [bottom, top] =
      qcqp::Interval{cell[1].lower, std::min(cell[1].upper, 1 - cell[0].lower)};
  // This is the polygon, anticlockwise. Corners may coincide.
  const std::array<Shares, 5> corners{{{left, bottom},
                                       {right, bottom},
                                       {right, std::min(top, 1 - right)},
                                       {std::min(right, 1 - top), top},
                                       {left, top}}};
  Shares best = corners[0];
  double least = infinity;
  const auto consider = [&](Shares z) {
    if (const double value = (*this)(z); value < least) {
      least = value;
      best = z;
    }
  };
  Shares from = corners.back();
  for (const Shares& to : corners) {
    consider(to);
    const Shares along{to[0] - from[0], to[1] - from[1]};
    const double curvature = AssetTerms{square, cross}(along);
    const double slope = along[0] * (2 * square[0] * from[0] + cross * from[1] + linear[0]) +
                         along[1] * (2 * square[1] * from[1] + cross * from[0] + linear[1]);
    if (slope < 0 && -slope < 2 * curvature) {
      const double share = -slope / (2 * curvature);
      consider({from[0] + share * along[0], from[1] + share * along[1]});
    }
    from = to;
  }

  // By elimination, which unlike Cramer's rule stays accurate in value near a singular matrix.
  const double ratio = square[0] > 0 ? cross / (2 * square[0]) : 0;
  const double pivot = 2 * square[1] - ratio * cross;
  if (square[0] > 0 && pivot > 0) {
    const double second = (ratio * linear[0] - linear[1]) / pivot;
    const double first = -linear[0] / (2 * square[0]) - ratio * second;
    if (first >= left && first <= right && second >= bottom && second <= top &&
        first + second <= 1) {
      consider({first, second});
    }
  }
  return best;
}

}  // namespace quadbound::deleveraging
