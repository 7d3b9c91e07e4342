#pragma once

#include <algorithm>
#include <functional>

#include "engine/model/model.hpp"
#include "engine/proof/bracket.hpp"
#include "linalg/dense.hpp"

namespace quadbound::proof {

/// It keeps the least of the objective's changes that is not zero. A penalty only adds a large one.
class LeastChange {
 public:
  void add(double change) {
    if (change != 0) least_ = std::min(least_, std::abs(change));
  }
  void add_all(Values changes) {
    for (const double change : changes) add(change);
  }
  /// An objective that nothing changes is met exactly, and so its scale does not matter.
  [[nodiscard]] double value() const { return least_ < infinity ? least_ : 0; }

 private:
  double least_ = infinity;
};

/// It factors on the variables' lengths.
struct LengthShares {
  double of_ranges = 1;   ///< This is for integers, and for ranges that are near their unit.
  double of_guesses = 1;  ///< The unit of any other variable may be only its distance from zero.
};

/// It returns the least of each variable's unit and its range, times its share.
Vector lengths_of(const quadratic::Box& box, const std::vector<bool>& is_integer, Values units,
                  LengthShares shares = {});

/// It does the same for a method that takes no closer look at a zero. A guess may be a far origin
/// or a bound that stands for infinity, so it counts only up to the user's own unit.
double modest_length(double width, double unit);

/// As each variable moves by its length. Its square counts, or else its products, or else its
/// linear term, since each of those can depend on more of the others' ranges and origins.
double scale_of(const quadratic::Quadratic& objective, const quadratic::Box& box, Values lengths);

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
