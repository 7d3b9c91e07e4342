#pragma once

#include <vector>

#include "engine/convex/scaled_program.hpp"

namespace quadbound::convex {

/// This is a cone's place among the program's rows and among the form's slots.
struct Section : Cone {
  Index first_row;
  Index first;

  template <class Numbers>
  [[nodiscard]] auto of(Numbers& all) const {
    return std::span(all).subspan(first, rows());
  }
};

/// This is a scaled program, written as
///
///     minimise x'Px / 2 + cost'x   with   s = Gx + offset.
///
/// The slots of s are zero for the equations, then nonnegative for the other finite sides of the
/// bounds and the rows, and then in the cones. G is never formed.
struct StandardForm : ScaledProgram {
  /// A slot before the cones is `sign` times the distance of an entry of (x, Ax) from a side.
  struct Side {
    int entry;
    int sign;
  };

  /// Typical data near 1 gives the most digits. But the embedding starts from 1, and so copes
  /// better with penalties and far sides if the largest data is there.
  enum class Scale { typical, largest };

  StandardForm(const Program& program, Scale its_scale, const Deadline& deadline);

  [[nodiscard]] Index slots() const { return std::ssize(offset); }
  [[nodiscard]] Index scalar_slots() const { return std::ssize(sides); }

  /// These write Gx, and subtract G'z.
  void times(Values x, Vector& product) const;
  void subtract_transposed(Values z, Vector& sum) const;
  /// It returns the multipliers by bound and then by row.
  [[nodiscard]] Vector prices_of(Values z) const;
  /// It undoes that, and the scaling, for a program's own multipliers.
  [[nodiscard]] Vector slots_of(Values multipliers) const;

  std::vector<Side> sides;
  Index equations = 0;
  Scale scale;
  Index scalar_rows;
  std::vector<Section> sections;
  Vector offset;
  double degree = 0;        ///< This is s'z where each product is 1.
  SparseRows cone_columns;  ///< It has a row for each variable, with its entries by slot.

 private:
  mutable Vector scratch_;
};

}  // namespace quadbound::convex
