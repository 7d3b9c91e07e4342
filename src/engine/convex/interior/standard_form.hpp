#pragma once

#include <vector>

#include "core/deadline.hpp"
#include "engine/convex/program.hpp"
#include "linalg/dense.hpp"

namespace quadbound::convex {

struct Section : Cone {
  Index first;

  template <class Numbers>
  [[nodiscard]] auto of(Numbers& all) const {
    return std::span(all).subspan(first, rows());
  }
};

/// This is a program with no curvature, scaled and written as
///
///     minimise cost'x   with   s = rows x + offset   zero, then nonnegative, then in the cones.
///
/// A matrix's entries off the diagonal are times the root of 2, so that inner products are plain.
class StandardForm {
 public:
  StandardForm(const Program& program, const Deadline& deadline);

  [[nodiscard]] Index variables() const { return std::ssize(cost); }
  [[nodiscard]] Vector times(Values x) const;
  [[nodiscard]] Vector transposed_times(Values z) const;

  /// It returns the program's point, from one here that is `tau` times too large.
  [[nodiscard]] Vector point_of(Values x, double tau) const;
  [[nodiscard]] Vector multipliers_of(Values z, double tau) const;

  Vector cost;
  SparseRows rows;
  SparseRows columns;
  Vector offset;
  Index equations = 0;
  Index scalar_rows = 0;  ///< This count includes the equations.
  std::vector<Section> cones;

  double objective_unit = 1;  ///< This is what 1 here is in the program.
  Vector variable_units;
  /// A residual times this is one of the program's, over max(1, |its side|).
  Vector violation_units;

 private:
  struct Origin {
    Index multiplier;  ///< This is its place in Iterate::y.
    double factor;     ///< This is the row here over the program's.
  };

  void add_row(const Program& program, Index multiplier, double factor, double side);
  void add_scalar_rows(const Program& program, bool are_equations);
  /// This is the largest of `sizes` in each cone, for all of its rows.
  void share_in_cones(Vector& sizes) const;
  void divide(Values row_divisors, Values column_divisors);
  void equilibrate(const Program& program);

  const Deadline& deadline_;
  std::vector<Origin> origins_;
  Index multipliers_;
};

}  // namespace quadbound::convex
