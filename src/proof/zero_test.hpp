#pragma once

#include <cmath>

#include "proof/bracket.hpp"

namespace quadbound::proof {

/// Tells an optimum of zero from one that is only small beside the first coordinates of a solve,
/// such as that of (x - 1e8)^2 + 4. As the solve goes on in finer coordinates, the default absolute
/// gap shrinks with them, unless the value falls as only a true zero can. Values are the bracket's.
class ZeroTest {
 public:
  /// `scale_at(share)` is the objective's scale, as in Units, with each variable's length in the
  /// first coordinates times that share.
  template <class ScaleAt>
  ZeroTest(Bracket& bracket, const ScaleAt& scale_at)
      : bracket_(bracket), first_scale_(scale_at(1)), noise_(scale_at(finest_step)) {}

  /// Whether these figures meet the default absolute gap, but not the relative one.
  static bool needs_closer_look(const Bracket& bracket, double value, double bound) {
    const GapTolerance& tolerance = bracket.tolerance();
    return tolerance.is_only_for_zero && relative_gap(value, bound) > tolerance.relative &&
           tolerance.absolute_at(value / bracket.units().factor) > 0;
  }

  [[nodiscard]] bool is_zero(double value) const {
    return std::abs(value / bracket_.units().factor) <= trace_share * noise_;
  }

  /// Sets the bracket's absolute gap, from the best value and the scale of the latest coordinates.
  void update(double value, double scale) {
    Units units = bracket_.units();
    units.scale = is_zero(value) ? first_scale_ : std::min(scale, first_scale_);
    bracket_.change_units(units);
  }

  /// The last word, when finer coordinates have not closed the gap. Figures that have come far
  /// inside the first absolute gap are zero, unless they exclude it on numbers that were not
  /// rounded.
  void relent(double value, double bound, bool has_rounded_data) {
    const double size =
        std::max(std::abs(value), std::abs(bound)) / std::abs(bracket_.units().factor);
    if (!(size <= relenting_share * negligible_share * first_scale_)) return;
    if (has_rounded_data || (bound <= 0 && value >= 0) || bound >= value || size <= noise_)
      update(0, first_scale_);
  }

 private:
  static constexpr double relenting_share = 1e-2;
  /// No solve places a point more exactly than this share of its first unit.
  static constexpr double finest_step = 1e-13;
  /// A penalty alone may set the scale, so only this share of that is zero without a closer look.
  static constexpr double trace_share = 1e-6;

  Bracket& bracket_;
  double first_scale_;
  double noise_;
};

}  // namespace quadbound::proof
