#pragma once

#include "engine/global/sos/system.hpp"
#include "engine/model/model.hpp"
#include "kinds/polynomial/context.hpp"

namespace quadbound::polynomial {

/// This is a system as a QCQP, for the barrier method and for propagation. After the system's
/// variables it has one for each monomial that is a factor of a longer one.
struct Lifting {
  explicit Lifting(const sos::System& system);

  /// It appends the monomials' values.
  [[nodiscard]] quadratic::Point extended(quadratic::Point t) const;
  /// The model's objective is at most this wherever the system's is at most `value`.
  [[nodiscard]] double ceiling_for(double value) const;

  quadratic::Model model;
  std::vector<quadratic::Product> definitions;
  double objective_unit = 1;
  double objective_offset = 0;
};

/// This is the problem on a part of its box, in that part's own coordinates t.
struct Patch {
  Patch(const Model& model, Ranges part);

  /// It shrinks the box around feasible points that could be the best. It is false if none are.
  bool shrink(const Context& context);

  [[nodiscard]] Point t_at(const Point& x) const;
  /// It returns the point, if it is feasible here and in the user's units, or would be the best
  /// once it is repaired.
  [[nodiscard]] Candidate assess(const Context& context, const Point& t) const;
  /// It returns the best local solution from starts that need not be feasible. The smaller the
  /// first weight of the barrier, the nearer each stays to its start.
  [[nodiscard]] Candidate polish(const Context& context, const std::vector<Point>& starts,
                                 double barrier) const;

  Ranges box;
  sos::Chart chart;
  sos::System system;
  Lifting lifting;
};

}  // namespace quadbound::polynomial
