#pragma once

// Linear programs of which few columns or rows matter. The simplex method sees a working set, which
// grows until its answer is optimal for the whole.

#include "engine/convex/simplex/simplex.hpp"
#include "linalg/dense.hpp"

namespace quadbound::lp {

/// The status of a row that is left out, or of a column that is left at its lower bound of zero.
inline constexpr unsigned char absent = 255;
inline constexpr unsigned char at_lower_bound = 3;

/// A basis with its working set. Columns and rows beyond its ends are in the set.
struct WorkingBasis {
  Basis columns;
  Basis rows;

  [[nodiscard]] double bytes() const { return static_cast<double>(columns.size() + rows.size()); }
  /// With all columns and rows in the set.
  [[nodiscard]] Basis of_whole() const;
};

/// Of the whole program. Nothing here is proved.
struct Vertex {
  Outcome outcome = Outcome::unfinished;
  Vector x;      ///< empty after numerical trouble
  Vector duals;  ///< as in Solution
  Vector reduced_costs;
};

/// The part of a program that is in a working set.
struct Restriction {
  Restriction(const LinearProgram& whole, WorkingBasis& basis);

  LinearProgram program;
  std::vector<Index> columns;  ///< in the whole
  std::vector<Index> rows;
};

/// Starts from `basis`, and leaves the last one there.
Vertex sift(Simplex& simplex, const LinearProgram& program, WorkingBasis& basis,
            Index iteration_limit);

/// Keeps about `count` of the columns that are at zero: those closest to entering the basis.
void narrow(const LinearProgram& program, const Vertex& vertex, Index count, WorkingBasis& basis);

}  // namespace quadbound::lp
