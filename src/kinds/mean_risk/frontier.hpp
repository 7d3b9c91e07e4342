#pragma once

// Each point has a mean m = c'x and a variance v = x'Qx. The objective m + beta sqrt(v) is concave
// in the two, so lines below all the points (m, v) bound it at their corners.

#include "core/archive.hpp"
#include "linalg/interval.hpp"

namespace quadbound::mean_risk {

using quadratic::Interval;

class Frontier {
 public:
  /// All points have m + slope * v >= least.
  struct Line {
    double slope;
    double least;
  };
  struct Corner {
    double bound;
    double deviation;
    double slope = 0;  ///< The line with this slope gives the bound.
  };
  struct Piece {
    Interval deviations;
    Corner worst;
  };

  /// Every point has a deviation sqrt(v) of at most `most`.
  Frontier(double beta, double most) : beta_(beta), most_(most) {}

  void add(Line line);
  /// Its bound is proven for all points.
  [[nodiscard]] Corner worst_corner() const;
  /// A point whose deviation is in none of these has at least this value.
  [[nodiscard]] std::vector<Piece> pieces_below(double value) const;
  /// It says which line bounds this range best.
  [[nodiscard]] Corner least_between(double from, double to) const;

  void transfer(Archive& archive);

 private:
  /// They are in order from 0 to the largest deviation, and only roughly where the lines cross.
  [[nodiscard]] Vector breakpoints() const;

  double beta_;
  double most_;
  std::vector<Line> lines_;
};

/// It returns a number that is at most beta s - slope s^2.
inline double beside_variance(double beta, double slope, double s) {
  return beta * s * (1 - 4 * epsilon) - slope * s * s * (1 + 4 * epsilon);
}

}  // namespace quadbound::mean_risk
