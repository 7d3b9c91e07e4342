#pragma once

#include <algorithm>

#include "engine/model/model.hpp"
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

}  // namespace quadbound::proof
