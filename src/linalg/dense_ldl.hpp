#pragma once

#include "linalg/dense.hpp"
#include "linalg/host.hpp"

namespace quadbound {

/// This is Cholesky's method in place, for a dense matrix [K A'; A -D] with K and D definite. The
/// tiles are fixed, so that threads do not change the rounding.
class DenseLdl {
 public:
  DenseLdl(Index order, Index positive_order);

  /// It says where column j is to be written, from its diagonal down. It is indexed by row.
  [[nodiscard]] std::span<double> column(Index j) { return entries_[j]; }

  /// It returns false if a pivot has the wrong sign, or if the deadline passes.
  bool factor(const Host& host);

  // These need a successful `factor`.
  void solve(std::span<double> right_side) const;
  /// This is its size.
  [[nodiscard]] double pivot(Index j) const { return entries_[j][j] * entries_[j][j]; }

  /// This is the work of one factorisation, in nominal nanoseconds.
  static double work(double order) { return order * order * (order / 80 + 3); }

 private:
  bool factor_columns(Index first, Index end, const Host& host);
  /// It takes the factored columns before `middle` out of those from there on.
  void update(Index first, Index middle, Index end, const Host& host);

  Matrix entries_;  // It has a row for each column.
  Index positive_order_;
};

}  // namespace quadbound
