#pragma once

// This is sparse LDL' without pivoting, for definite and quasi-definite matrices. Eigen orders the
// rows. Its factor cannot be polled, and so we have our own.

#include <span>
#include <vector>

#include "core/deadline.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound {

struct Position {
  Index row;
  Index column;
};

/// This is a symmetric pattern in an order of elimination that keeps the factor sparse.
class LdlPattern {
 public:
  /// Each pair stands in one triangle, and may be repeated. The diagonal must be complete.
  /// The last `late` rows, which must not meet each other, come after all the rows that they meet.
  LdlPattern(Index order, std::span<const Position> positions, const Deadline& deadline,
             Index late = 0);

  /// When each row is eliminated.
  [[nodiscard]] const std::vector<int>& rank() const { return rank_; }
  [[nodiscard]] Index positions() const { return std::ssize(slot_); }
  [[nodiscard]] double factor_entries() const { return factor_entries_; }
  /// This is the work of one factorisation, in nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }

 private:
  friend class SparseLdl;
  void postpone(std::span<const Position> positions, Index first_late);
  void count_fill(const Deadline& deadline);
  [[nodiscard]] bool is_nearly_dense() const;

  std::vector<int> rank_;
  SparseRows lower_;         // It is by rank.
  std::vector<int> slot_;    // It has each position's place in `lower_`.
  std::vector<int> parent_;  // This is the elimination tree.
  std::vector<int> height_;  // Each column of L has so many entries below the diagonal.
  double factor_entries_ = 0;
  double work_ = 0;
};

/// It serves one thread. The pattern and the deadline must outlive it.
class SparseLdl {
 public:
  SparseLdl(const LdlPattern& pattern, const Deadline& deadline);

  /// It takes a value for each position, and sums repeats. A zero or infinite pivot fails.
  bool factor(std::span<const double> values);

  // These need a successful `factor`.
  void solve(std::span<double> right_side) const;
  [[nodiscard]] Index negative_pivots() const;
  /// It returns D, by rank.
  [[nodiscard]] Values pivots() const { return pivots_; }
  /// These are the columns of L below the diagonal, by rank. Their pattern is there from the start.
  [[nodiscard]] const SparseRows& columns() const { return columns_; }

 private:
  template <class Visit>
  void for_each_row(const Visit& visit) const;
  bool factor_sparsely();
  bool factor_densely();

  const LdlPattern& pattern_;
  const Deadline& deadline_;
  Vector entries_;  // These are the values of the pattern's lower triangle.
  SparseRows columns_;
  Vector pivots_;
};

}  // namespace quadbound
