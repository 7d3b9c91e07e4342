#pragma once

// The members of a batch of conic programs share a shape, and each has a record of its own.
//
// A member minimises x'Px / 2 + c'x over z = (x, Ax) in a product of intervals and shifted cones.
// So its first rows are the variables themselves. Each row has a weight, which is all the scaling
// there is: the data stays in the caller's units, and so do the bounds that are proved from it.

#include "backend/kernels/small_matrix.hpp"

namespace quadbound::kernels {

enum class ConeKind : Index {
  second_order,  ///< It has `order` rows, of which the first is at least the norm of the others.
  semidefinite,  ///< These are the packed entries of a matrix.
};

struct ConeView {
  ConeKind kind;
  Index order;
  Index first_row;
  Index vectors;  ///< This is where its eigenvectors are in a record.
  Index scratch;
};

/// This is a sparse matrix. Row i sums factor[entry[e]] times unknown[e], for e in its range.
struct Sweep {
  const int* start;
  const int* unknown;
  const int* entry;
};

inline constexpr double conic_relaxation = 1.7;
inline constexpr int conic_memory = 6;  ///< Rounds that the acceleration remembers.

/// Offsets into a member's record of doubles.
struct ConicLayout {
  static constexpr Index penalty = 0;   ///< This is rho.
  static constexpr Index restarts = 1;  ///< It is nonzero if the state is to be made from z and y.
  static constexpr Index factor = 2;    ///< This is L, for the matrix [P / rho + W, A'; A, -1 / W].
  Index inverse_pivots;
  Index weight;    ///< This is W.
  Index softness;  ///< This is 1 / W.
  Index cost;
  Index lower;  ///< A cone's rows have its apex for both sides.
  Index upper;
  // Iterations write from here on.
  Index state;  ///< This is v = z + y / (rho W).
  Index vectors;
  Index primal;  ///< This is z.
  Index dual;    ///< This is y.
  Index unknowns;
  Index gradients;  ///< Conjugate gradients keep their direction and their residual here.
  Index iteration_end;
  // Iterations read nothing from here on.
  Index reach;          ///< It bounds each variable's terms in the objective, and each row's terms.
  Index column_weight;  ///< This is the diagonal of W + A'WA.
  Index loaded_end;     ///< The rest starts as zeros.
  Index round_start;    ///< This is the state before the round.
  Index round_ends;
  Index round_steps;
  Index acceleration;
  Index size;
};

struct ConicShape {
  Index variables;
  Index interval_rows;  ///< These are the variables, and the rows before the cones.
  Index rows;
  Index cone_count;
  const ConeView* cones;
  const int* unknown_of_row;
  Index levels;  ///< The unknowns of one level do not depend on each other.
  const int* level_start;
  Sweep forward;
  Sweep backward;
  /// If it is not 0, so many steps of conjugate gradients replace the factor. The sweeps are then A
  /// and A', the first level is the variables, and their pivots are the diagonal of W + A'WA.
  int gradient_steps;
  ConicLayout at;
  bool always_projects_exactly;

  /// Ax, A'y and Px stand one after the other.
  [[nodiscard]] QUADBOUND_KERNEL Index product_count() const { return rows + variables; }
};

}  // namespace quadbound::kernels
