#pragma once

#include <optional>

#include "linalg/sparse_ldl.hpp"

namespace quadbound {

/// This is the factor of the inner products of sparse vectors. It finds those that depend on the
/// others, and proves how independent the rest are. It first scales the coordinates and then the
/// vectors, by powers of two.
class GramFactor {
 public:
  /// The vectors are the rows. It gives up if its work would pass `most_work` nominal nanoseconds.
  GramFactor(SparseRows vectors, Index dimension, double most_work, const Deadline& deadline);

  [[nodiscard]] bool is_factored() const { return ldl_.has_value(); }
  /// These are nearly combinations of the other vectors. They are in increasing order.
  [[nodiscard]] const std::vector<Index>& dependent() const { return dependent_; }
  /// This is the work of either of the next two.
  [[nodiscard]] double solve_work() const;

  /// It returns a short point that has these inner products with the independent vectors.
  [[nodiscard]] Vector point_with(Vector products) const;
  /// It returns vectors with weights under which they sum to about zero. This dependent one has 1,
  /// and the others are independent.
  [[nodiscard]] std::vector<std::pair<Index, double>> dependence_of(Index vector) const;

  /// For any inner products with the independent vectors of at most these sizes, some point has
  /// them exactly. It returns a proven limit on each of its coordinates, if it can.
  [[nodiscard]] std::optional<Vector> reach_for(Values sizes) const;

 private:
  void scale();
  /// It returns an independent vector that this one is a multiple of, or -1.
  [[nodiscard]] Index twin_of(Index vector) const;
  /// It returns a number below the least eigenvalue for the independent vectors, or 0.
  [[nodiscard]] double least_eigenvalue() const;

  const Deadline& deadline_;
  SparseRows vectors_;
  SparseRows by_coordinate_;
  Vector vector_factors_;
  Vector coordinate_factors_;
  std::vector<Position> positions_;
  Vector values_;
  double formation_error_ = 0;  // The values are so far from the true matrix, in norm.
  std::optional<LdlPattern> pattern_;
  std::optional<SparseLdl> ldl_;
  std::vector<Index> dependent_;
};

}  // namespace quadbound
