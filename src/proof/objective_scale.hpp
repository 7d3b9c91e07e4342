#pragma once

// The objective's scale, which sets the default absolute gap. See Units::scale.

#include <algorithm>

#include "core/dense.hpp"
#include "quadratic/model.hpp"

namespace quadbound::proof {

/// Keeps the least of the objective's changes that is not zero. A penalty only adds a large one.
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

/// As each variable moves by its length. One that is in products counts by those alone, since its
/// linear term depends on the origin.
double scale_of(const quadratic::Quadratic& objective, Values lengths);

}  // namespace quadbound::proof
