#pragma once

#include <cmath>

#include "proof/bracket.hpp"

namespace quadbound::proof {

/// Tells an optimum of zero from one that is only small beside the first coordinates of a solve,
/// such as that of (x - 1e8)^2 + 4. As the solve goes on in finer coordinates, the default absolute
/// gap shrinks with them, unless the value falls as only a true zero can. Values are the bracket's.
class ZeroTest {
 public:
  /// Scales are as in Units.
  ZeroTest(Bracket& bracket, double first_scale) : bracket_(bracket), first_scale_(first_scale) {}

  /// Whether these figures meet the default absolute gap, but not the relative one.
  static bool needs_closer_look(const Bracket& bracket, double value, double bound) {
    const GapTolerance& tolerance = bracket.tolerance();
    return tolerance.is_only_for_zero && relative_gap(value, bound) > tolerance.relative &&
           tolerance.absolute_at(value / bracket.units().factor) > 0;
  }

  [[nodiscard]] bool is_zero(double value) const {
    return std::abs(value / bracket_.units().factor) <= unresolvable_share * first_scale_;
  }

  /// Sets the bracket's absolute gap, from the best value and the scale of the latest coordinates.
  void update(double value, double scale) {
    Units units = bracket_.units();
    units.scale = is_zero(value) ? first_scale_ : std::min(scale, first_scale_);
    bracket_.change_units(units);
  }

 private:
  /// This is a square's value at a point that is off by 1e-11 of its range.
  static constexpr double unresolvable_share = 1e-22;

  Bracket& bracket_;
  double first_scale_;
};

}  // namespace quadbound::proof
