#pragma once

#include "kinds/polynomial/context.hpp"
#include "kinds/polynomial/lifting.hpp"

namespace quadbound::polynomial {

/// The problem on a part of its box, in that part's own coordinates t.
struct Patch {
  Patch(const Model& model, Ranges part);

  /// Shrinks it around its feasible points that cost at most `ceiling`. False if it has none.
  bool shrink(const Model& model, double ceiling);

  [[nodiscard]] Point t_at(const Point& x) const;
  /// The point, if it is feasible here and in the user's units, or would be the best once it is
  /// repaired.
  [[nodiscard]] Candidate assess(const Context& context, const Point& t) const;
  /// The best local solution from starts that need not be feasible. The smaller the first weight of
  /// the barrier, the nearer each stays to its start.
  [[nodiscard]] Candidate polish(const Context& context, const std::vector<Point>& starts,
                                 double barrier) const;

  Ranges box;
  sos::Chart chart;
  sos::System system;
  Lifting lifting;
};

}  // namespace quadbound::polynomial
