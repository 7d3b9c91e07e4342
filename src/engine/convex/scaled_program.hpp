#pragma once

#include "core/deadline.hpp"
#include "engine/convex/solver.hpp"

namespace quadbound::convex {

/// These units bring a program's matrices near to 1. A cone's rows share theirs, except that a
/// matrix's entries off the diagonal gain the root of 2, which makes inner products plain.
struct Equilibration {
  /// Ruiz's passes even out the largest entries. A last one by Pock and Chambolle evens out the
  /// sums, which bounds the matrix's norm by 1.
  enum class Finish { none, by_sums };

  Equilibration(const Program& program, Finish finish, const Deadline& deadline);

  Vector variable_units;  ///< A variable is its unit times the scaled one.
  Vector row_factors;     ///< A scaled row is its factor times the row.
};

/// This is a program in an equilibration's units, and with costs and sides of a size near 1.
struct ScaledProgram : Program {
  ScaledProgram(const Program& program, const Equilibration& units);

  /// It divides the rows and the objective until no side and no cost exceeds 1.
  void shrink_large_data();

  /// These return the program's own point and Iterate::y, from ones here that are `tau` times too
  /// large. `prices` are by bound and then by row, and positive on a lower side.
  [[nodiscard]] Vector point_of(Values x, double tau = 1) const;
  [[nodiscard]] Vector multipliers_of(Vector prices, double tau = 1) const;

  Vector variable_units;
  Vector row_factors;
  double objective_unit = 1;  ///< This is what 1 here is in the program.
};

}  // namespace quadbound::convex
