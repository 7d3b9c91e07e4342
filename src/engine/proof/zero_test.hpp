#pragma once

#include <functional>

#include "engine/proof/bracket.hpp"
#include "engine/proof/objective_scale.hpp"

namespace quadbound::proof {

/// Tells an optimum of zero from one that is only small beside the first coordinates of a solve,
/// such as that of (x - 1e8)^2 + 4. As the solve goes on in finer coordinates, the default absolute
/// gap shrinks with them, unless the value falls as only a true zero can. Values are the bracket's.
class ZeroTest {
 public:
  /// `scale_at` gives the objective's scale, as in Units, in the first coordinates.
  ZeroTest(Bracket& bracket, const std::function<double(LengthShares)>& scale_at);

  /// It says whether these figures meet the default absolute gap, but not the relative one.
  static bool needs_closer_look(const Bracket& bracket, double value, double bound);

  /// It says whether the figures are so near to zero that no closer look is needed.
  [[nodiscard]] bool is_zero(double value, double bound) const;

  /// It sets the bracket's absolute gap, from the scale of the latest coordinates.
  void update(double value, double bound, double scale);

  /// This has the last word after the closer looks, so the gap no longer rests on any guess.
  /// `noise` gives PointStandard::noise_of at the best point, and is called only if that matters.
  void conclude(double value, double bound, const std::function<double()>& noise);

  /// It says whether a point's value is below a bound by more than the last word could allow.
  [[nodiscard]] bool refutes(double value, double bound,
                             const std::function<double()>& noise) const;

 private:
  [[nodiscard]] double size_of(double figure) const;
  void set_scale(double scale);

  Bracket& bracket_;
  double first_scale_;
  double sure_gap_;  // It is safe whatever the origin.
  double trace_;     // A value below this is zero.
};

}  // namespace quadbound::proof
