#pragma once

// Sparse LDL' without pivoting, for definite and quasi-definite matrices. This is the one place
// that includes Eigen's sparse modules.

#include <memory>
#include <span>
#include <vector>

#include "linalg/linear_program.hpp"

namespace quadbound {

struct Position {
  Index row;
  Index column;
};

/// A symmetric pattern in an order of elimination that keeps the factor sparse.
class LdlPattern {
 public:
  /// Each pair stands in one triangle, and may be repeated. The diagonal must be complete.
  /// The last `late` rows, which must not meet each other, come after all the rows that they meet.
  LdlPattern(Index order, std::span<const Position> positions, Index late = 0);

  /// When each row is eliminated.
  [[nodiscard]] const std::vector<int>& rank() const { return rank_; }
  [[nodiscard]] double factor_entries() const { return factor_entries_; }
  /// Of one factorisation, in nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }

 private:
  friend class SparseLdl;
  void postpone(std::span<const Position> positions, Index first_late);
  /// Calls `visit(row, column)` for the entries of L below the diagonal, row by row.
  template <class Visit>
  void for_each_factor_entry(const Visit& visit) const;
  void count_fill();
  [[nodiscard]] bool is_nearly_dense() const;

  std::vector<int> rank_;
  SparseRows lower_;       // by rank
  std::vector<int> slot_;  // of each position in `lower_`
  double factor_entries_ = 0;
  double work_ = 0;
};

/// For one thread. The pattern must outlive it. It is of no more use once `factor` has thrown.
class SparseLdl {
 public:
  explicit SparseLdl(const LdlPattern& pattern);
  SparseLdl(const SparseLdl&) = delete;
  SparseLdl& operator=(const SparseLdl&) = delete;
  ~SparseLdl();

  /// One value for each position; repeats are summed. False if a pivot is zero or not finite.
  bool factor(std::span<const double> values);

  // These need a successful `factor`.
  void solve(std::span<double> right_side) const;
  [[nodiscard]] Index negative_pivots() const;
  /// D, by rank.
  [[nodiscard]] std::span<const double> pivots() const;
  /// The columns of L below the diagonal, by rank. Their pattern does not depend on the values.
  [[nodiscard]] SparseRows columns() const;
  [[nodiscard]] std::span<const double> column_values() const;

 private:
  struct Factors;
  bool factor_densely();

  const LdlPattern& pattern_;
  std::unique_ptr<Factors> factors_;
};

}  // namespace quadbound
