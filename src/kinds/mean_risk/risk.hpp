#pragma once

#include <quadbound/array.hpp>

#include "linalg/dense.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::mean_risk {

class Risk {
 public:
  Risk() = default;
  /// Q may be absent. It throws an InputError unless it is n x n and semidefinite.
  Risk(const Array& Q, Index n, const Deadline& deadline = no_deadline);

  [[nodiscard]] bool is_zero() const { return largest_deviation_ == 0; }
  /// It returns the roots of the diagonal.
  [[nodiscard]] const Vector& deviations() const { return deviations_; }
  /// sqrt(x'Qx) is proved to be at least this times deviations'|x|.
  [[nodiscard]] double definiteness() const { return definiteness_; }

  /// It sets product = Qx, in time that follows the entries of x that are not zero.
  void multiply(Values x, Vector& product) const;
  [[nodiscard]] double deviation_of(Values x) const;
  /// It does the same to the last digits, even where a hedge cancels the variance.
  [[nodiscard]] double accurate_deviation_of(Values x) const;
  /// It finds slopes near Qw, or shorter if w'Qw is above 1, and returns an error for which
  /// sqrt(x'Qx) >= slopes'x - error * deviations'|x| everywhere.
  double linearise(Values w, Vector& slopes) const;
  /// It calls `visit(i, j, value)` for the entries that are not zero.
  template <class Visit>
  void for_each_entry(const Visit& visit) const {
    for (Index i = 0; i < rows_.count(); ++i) {
      rows_.for_each_in_row(i, [&](Index j, double value) { visit(i, j, value); });
    }
  }

  /// Q becomes SQS, for powers of two on the diagonal of S.
  void scale(Values factors);

 private:
  [[nodiscard]] std::vector<std::vector<Index>> coupled_blocks() const;
  [[nodiscard]] Matrix correlations_of(const std::vector<Index>& block,
                                       const Deadline& deadline) const;
  void check_semidefinite(const Deadline& deadline);
  void add_root(const std::vector<Index>& block, const Deadline& deadline);
  void refresh();

  SparseRows rows_;
  Matrix dense_;  // This is a copy, if that is faster.
  Vector deviations_;
  double largest_deviation_ = 0;
  double definiteness_ = 0;
  // If Q is singular, root'root differs from it by at most `doubt` in any correlation.
  SparseRows root_;
  double doubt_ = 0;
};

}  // namespace quadbound::mean_risk
