#include <cmath>

#include "engine/proof/objective_scale.hpp"

namespace quadbound::proof {
namespace {

/// After a closer look, the absolute gap is this share of the scale.
constexpr double sure_share = 1e-10;
/// A guessed length is believed up to this share. A shift beyond that shows in the noise.
constexpr double believed_share = 1e-5;
/// No solve places a point more exactly than this share of its first unit.
constexpr double finest_step = 1e-13;
/// A penalty alone may set the scale, so only this share of such a step is surely zero.
constexpr double trace_share = 1e-4;
/// A value below this share of its gap may be zero, wherever the bound is.
constexpr double vanishing_share = 1e-2;

}  // namespace

ZeroTest::ZeroTest(Bracket& bracket, const std::function<double(LengthShares)>& scale_at)
    : bracket_(bracket),
      first_scale_(scale_at({1, 1})),
      sure_gap_(sure_share * scale_at({1, believed_share})),
      trace_(trace_share * scale_at({finest_step, finest_step})) {}

bool ZeroTest::needs_closer_look(const Bracket& bracket, double value, double bound) {
  const GapTolerance& tolerance = bracket.tolerance();
  return tolerance.is_only_for_zero && relative_gap(value, bound) > tolerance.relative &&
         tolerance.absolute_at(value / bracket.units().factor) > 0;
}

bool ZeroTest::is_zero(double value, double bound) const {
  return size_of(value) <= trace_ && size_of(bound) <= vanishing_share * sure_gap_;
}

void ZeroTest::update(double value, double bound, double scale) {
  set_scale(is_zero(value, bound) ? first_scale_ : std::min(scale, first_scale_));
}

void ZeroTest::conclude(double value, double bound, const std::function<double()>& noise) {
  if (!bracket_.tolerance().is_only_for_zero || !std::isfinite(value - bound) ||
      relative_gap(value, bound) <= bracket_.tolerance().relative || is_zero(value, bound))
    return;
  const double size = std::max(size_of(value), size_of(bound));
  const bool may_be_zero = (bound <= 0 && value >= 0) || bound >= value ||
                           size_of(value) <= std::max(vanishing_share * size, trace_);

  const double gap = may_be_zero ? sure_gap_ : 0;
  set_scale(gap / negligible_share);
  if (size > gap / 2) bracket_.allow_for_noise(noise());
}

bool ZeroTest::refutes(double value, double bound, const std::function<double()>& noise) const {
  const double excess = size_of(bound - value);
  return bound > value + bracket_.allowed_gap(value) && excess > sure_gap_ &&
         excess > noise_multiple * noise();
}

double ZeroTest::size_of(double figure) const {
  return std::abs(figure / bracket_.units().factor);
}

void ZeroTest::set_scale(double scale) {
  Units units = bracket_.units();
  units.scale = scale;
  bracket_.change_units(units);
}

}  // namespace quadbound::proof
