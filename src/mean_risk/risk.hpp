#pragma once

#include <quadbound/array.hpp>

#include "core/dense.hpp"
#include "core/linear_program.hpp"

namespace quadbound::mean_risk {

/// The symmetric part of Q.
class Risk {
 public:
  Risk() = default;
  /// Q may be absent. Throws an InputError unless it is n x n and semidefinite.
  Risk(const Array& Q, Index n);

  [[nodiscard]] bool is_zero() const { return largest_deviation_ == 0; }
  /// The roots of the diagonal.
  [[nodiscard]] const Vector& deviations() const { return deviations_; }
  /// Q plus this times its diagonal is proved to be semidefinite.
  [[nodiscard]] double doubt() const { return doubt_; }

  /// product = Qx, in time that follows the entries of x that are not zero.
  void multiply(Values x, Vector& product) const;
  [[nodiscard]] double deviation_of(Values x) const;
  /// Calls `visit(i, j, value)` for the entries that are not zero.
  template <class Visit>
  void for_each_entry(const Visit& visit) const {
    for (Index i = 0; i < rows_.count(); ++i)
      rows_.for_each_in_row(i, [&](Index j, double value) { visit(i, j, value); });
  }

  /// Q becomes SQS, for powers of two on the diagonal of S.
  void scale(Values factors);

 private:
  void check_semidefinite();
  void refresh();

  SparseRows rows_;
  Matrix dense_;  // a copy, if that is faster
  Vector deviations_;
  double largest_deviation_ = 0;
  double doubt_ = 0;
};

}  // namespace quadbound::mean_risk
