#pragma once

// A face factors an active set, over the free variables. With A for its rows,
//
//     A' = [Y Z] [R; 0]   and   Z'QZ = U'U,
//
// where [Y Z] is orthogonal and R and U are upper triangular. Every change is a sweep of plane
// rotations. The QR factors do not involve Q, which may be singular or absent.

#include "kinds/mean_risk/shift.hpp"

namespace quadbound::mean_risk {

/// Vectors of one length, in one block of memory. Their number and their length can change.
class Bundle {
 public:
  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] Index length() const { return length_; }
  [[nodiscard]] double bytes() const { return 8 * static_cast<double>(values_.size()); }
  std::span<double> operator[](Index i) {
    return {values_.data() + i * stride_, static_cast<std::size_t>(length_)};
  }
  Values operator[](Index i) const {
    return {values_.data() + i * stride_, static_cast<std::size_t>(length_)};
  }

  /// New entries are zero.
  void resize(Index count, Index length);
  void push(Values vector);
  void pop() { resize(count_ - 1, length_); }

 private:
  Index count_ = 0;
  Index length_ = 0;
  Index stride_ = 0;
  Vector values_;
};

class Face {
 public:
  Face() = default;
  /// It starts with no rows. Call `factor_curvature` when the first ones have been added.
  Face(Index variables, std::vector<int> free);

  [[nodiscard]] const std::vector<int>& free() const { return free_; }
  [[nodiscard]] Index dimension() const { return null_.count(); }
  [[nodiscard]] double bytes() const {
    return range_.bytes() + null_.bytes() + triangle_.bytes() + curvature_.bytes();
  }
  void factor_curvature(const Curvature& risk);

  // These two are false, and change nothing, if the constraint depends on the active ones.
  bool add_row(const Row& row);
  bool fix(Index variable);

  void drop_row(Index k, const Curvature& risk);
  /// `column` has the variable's entries in the active rows.
  void release(Index variable, Vector& column, const Curvature& risk);

  // Vectors named x, gradient or step have an entry for every variable.

  /// It sets the free entries to the shortest with these row activities, which it uses up.
  void reach(Vector& activities, std::span<double> x) const;
  /// These are the multipliers that cancel as much of the gradient's free entries as the rows can.
  void cancel(Values gradient, Vector& prices) const;
  /// It adds -Z (Z'QZ)^-1 Z'gradient to `step`, and returns that term's squared length in Q.
  double add_newton_step(Values gradient, std::span<double> step) const;

 private:
  /// It puts the free entries in `gathered`.
  void gather(Values all) const;
  /// It turns Z so that only its last sees a constraint with these products. It returns that one.
  double isolate(Vector& products);
  /// It moves the last vector of Z to `spare`.
  void shrink_null_space();
  void grow_null_space(Values direction, const Curvature& risk);
  void extend_curvature(const Curvature& risk);

  std::vector<int> free_;
  std::vector<int> place_;  // It has each variable's place in `free_`, or -1.
  Bundle range_;            // This is Y.
  Bundle null_;             // This is Z.
  Bundle triangle_;         // These are the rows of R.
  Bundle curvature_;        // These are the rows of U; empty while there is no risk.
};

}  // namespace quadbound::mean_risk
