#pragma once

#include <quadbound/array.hpp>
#include <quadbound/error.hpp>

#include "engine/model/convexity.hpp"
#include "linalg/dense.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::mean_risk {

class Risk {
 public:
  Risk() = default;
  /// Q may be absent. It throws an InputError unless it is n x n and semidefinite.
  Risk(const Array& Q, Index n, const Deadline& deadline = no_deadline, std::string name = "Q");
  /// From here on, Q stands for Q + loadings * covariance * loadings'. Both may be absent.
  void add_factors(const Array& loadings, const Array& covariance, const Deadline& deadline);

  [[nodiscard]] bool is_zero() const { return largest_deviation_ == 0; }
  [[nodiscard]] bool is_diagonal() const;
  /// The factors' part is G'G, for these rows G.
  [[nodiscard]] const SparseRows& factors() const { return factors_; }
  /// Rounding may hide an error of this size in any correlation, and a lack of convexity too.
  [[nodiscard]] double doubt() const { return doubt_; }
  /// It returns a diagonal that Q can lose and stay convex. For a diagonal Q, that is all of it.
  [[nodiscard]] Vector spare_diagonal(const Deadline& deadline) const;
  /// It returns the roots of the diagonal, or more where factors are correlated.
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
  /// It calls `visit(i, j, value)` for the entries that are not zero, without the factors.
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
  /// It is for a block of the entries that are not zero.
  [[nodiscard]] quadratic::Block form_of(const std::vector<Index>& block) const;
  [[nodiscard]] bool is_sparse(const std::vector<Index>& block) const;
  /// It returns a proven lower bound on the least eigenvalue of its correlations, or 0.
  [[nodiscard]] double definiteness_of(const std::vector<Index>& block,
                                       const Deadline& deadline) const;
  [[nodiscard]] InputError indefinite(const std::string& evidence) const;
  [[nodiscard]] InputError indefinite(Matrix correlations, const Deadline& deadline) const;
  void check_semidefinite(const Deadline& deadline);
  void add_root(const std::vector<Index>& block, const Deadline& deadline);
  void refresh();

  std::string name_;
  SparseRows rows_;
  Matrix dense_;  // This is a copy, if that is faster.
  Vector deviations_;
  double largest_deviation_ = 0;
  double definiteness_ = 0;
  // If Q is singular, root'root differs from it by at most `doubt` in any correlation.
  SparseRows root_;
  double doubt_ = 0;
  SparseRows factors_;
  // These are the user's own numbers, with a row for each factor, by which a point is valued.
  SparseRows loadings_;
  SparseRows factor_covariance_;
};

}  // namespace quadbound::mean_risk
