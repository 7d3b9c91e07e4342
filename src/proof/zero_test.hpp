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

  /// Whether the figures are so far inside the first absolute gap that no closer look is needed.
  [[nodiscard]] bool is_zero(double value, double bound) const {
    return size_of(value) <= trace_share * noise_ &&
           size_of(bound) <= sure_share * negligible_share * first_scale_;
  }

  /// Sets the bracket's absolute gap, from the scale of the latest coordinates.
  void update(double value, double bound, double scale) {
    set_scale(is_zero(value, bound) ? first_scale_ : std::min(scale, first_scale_));
  }

  /// The last word, when finer coordinates have not closed the gap. Figures that have come far
  /// inside the first absolute gap are zero, unless they exclude it. `rounded_terms` is the size of
  /// the objective's terms at the point if the data was rounded, and else 0.
  void relent(double value, double bound, double rounded_terms) {
    const double size = std::max(size_of(value), size_of(bound));
    const bool may_be_zero =
        (bound <= 0 && value >= 0) || bound >= value ||
        size_of(value) <= std::max({1e-2 * size, trace_share * noise_, 1e-10 * rounded_terms});
    if (may_be_zero && size <= relenting_share * negligible_share * first_scale_)
      set_scale(first_scale_);
  }

 private:
  static constexpr double relenting_share = 1e-2;
  static constexpr double sure_share = 1e-4;
  /// No solve places a point more exactly than this share of its first unit.
  static constexpr double finest_step = 1e-13;
  /// A penalty alone may set the scale, so only this share of such a step is surely zero.
  static constexpr double trace_share = 1e-4;

  [[nodiscard]] double size_of(double figure) const {
    return std::abs(figure / bracket_.units().factor);
  }

  void set_scale(double scale) {
    Units units = bracket_.units();
    units.scale = scale;
    bracket_.change_units(units);
  }

  Bracket& bracket_;
  double first_scale_;
  double noise_;
};

}  // namespace quadbound::proof
