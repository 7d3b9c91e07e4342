#pragma once

// This tells how a quadratic form bends on a face, which is along the directions that keep some
// rows constant. One thread runs it.

#include "backend/kernels/small_matrix.hpp"

namespace quadbound::kernels {

/// Matrices are packed, and no entry of a direction is larger than 1.
class FaceCurvature {
 public:
  static QUADBOUND_KERNEL Index scratch_size(Index order, Index rows) {
    return rows * (order + 1) + order + triangle(order);
  }

  QUADBOUND_KERNEL FaceCurvature(int most_order, int most_rows, Carver<double>& memory)
      : normals_(memory.take(Index{most_rows} * most_order)),
        leverages_(memory.take(most_rows)),
        image_(memory.take(most_order)),
        factor_(memory.take(triangle(most_order))) {}

  QUADBOUND_KERNEL void start(int order) {
    order_ = order;
    held_ = 0;
  }

  [[nodiscard]] QUADBOUND_KERNEL int order() const { return order_; }

  /// It holds the row with these entries constant. One that the others nearly imply is left out.
  template <class Entry>
  QUADBOUND_KERNEL void hold(const Entry& entry) {
    constexpr double least_length = 1e-7;
    double* const normal = normal_of(held_);
    for (int i = 0; i < order_; ++i) normal[i] = entry(i);
    double leverage = 1;
    for (int r = 0; r < 2 * held_; ++r)  // A second pass mends the rounding of the first.
      leverage += abs(take_away(r % held_, normal)) * leverages_[r % held_];
    const double rest = sqrt(dot(normal, normal));
    if (!(rest > least_length)) return;
    for (int i = 0; i < order_; ++i) normal[i] /= rest;
    leverages_[held_++] = leverage / rest;
  }

  /// This is how far a form that has been changed may lie above the given one.
  struct Change {
    double rounding = 0;
    double linear = 0;
    double quadratic = 0;

    /// It holds for a direction that moves no held row by more than `play`.
    [[nodiscard]] QUADBOUND_KERNEL double at(double play) const {
      return rounding + play * (linear + play * quadratic);
    }
  };

  /// It makes the form zero in the directions that leave the face.
  QUADBOUND_KERNEL Change confine(double* matrix) const {
    Change change;
    for (int r = 0; r < held_; ++r) {
      const double* const normal = normal_of(r);
      for (int i = 0; i < order_; ++i)
        image_[i] = sum([&](int j) { return matrix[packed(i, j)] * normal[j]; });
      const double own = dot(image_, normal) / 2;
      for (int i = 0; i < order_; ++i) image_[i] -= own * normal[i];
      const double reach = 2 * sum([&](int i) { return abs(image_[i]); });
      double size = reach * order_;
      for_each_entry(SerialTeam{}, order_, [&](Index e, Index i, Index j) {
        size += 2 * abs(matrix[e]);
        matrix[e] -= image_[i] * normal[j] + normal[i] * image_[j];
      });
      change.linear += reach * leverages_[r];
      change.rounding += 4 * epsilon * size;
    }
    return change;
  }

  /// It gives a confined form the curvature `across` off the face, and seeks a Cholesky factor. It
  /// returns the order if there is one, and else the first pivot that is not positive.
  QUADBOUND_KERNEL int factorise(const double* matrix, double across, Change& change) const {
    copy(SerialTeam{}, triangle(order_), matrix, factor_);
    for (int r = 0; r < held_; ++r) {
      const double* const normal = normal_of(r);
      for_each_entry(SerialTeam{}, order_, [&](Index e, Index i, Index j) {
        factor_[e] += across * normal[i] * normal[j];
      });
      change.quadratic += across * leverages_[r] * leverages_[r];
    }
    const double trace = sum([&](int i) { return abs(factor_[packed(i, i)]) + held_ * across; });
    change.rounding += 2 * epsilon * (order_ + held_ + 2) * order_ * trace;
    for (int i = 0; i < order_; ++i) {
      double* const row = factor_ + triangle(i);
      for (int j = 0; j <= i; ++j) {
        const double* const above = factor_ + triangle(j);
        double rest = row[j];
        for (int k = 0; k < j; ++k) rest -= row[k] * above[k];
        if (j == i && !(rest > 0)) return i;
        row[j] = j < i ? rest * above[j] : 1 / sqrt(rest);  // The diagonal is kept inverted.
      }
    }
    return order_;
  }

  /// After a factorisation, it writes the inverse on the face as a full matrix. `spare` is as
  /// large.
  QUADBOUND_KERNEL void write_inverse(double* inverse, double* spare) const {
    for (int a = 0; a < order_; ++a) {
      double* const column = spare + Index{a} * order_;
      for (int i = 0; i < order_; ++i) column[i] = i == a ? 1 : 0;
      for (int r = 0; r < held_; ++r) take_away(r, column);
      for (int i = 0; i < order_; ++i) {
        const double* const row = factor_ + triangle(i);
        for (int k = 0; k < i; ++k) column[i] -= row[k] * column[k];
        column[i] *= row[i];
      }
      for (int b = 0; b <= a; ++b)
        inverse[a * order_ + b] = inverse[b * order_ + a] = dot(column, spare + Index{b} * order_);
    }
  }

  /// It writes the direction in the face along which the factorisation has failed at this pivot.
  QUADBOUND_KERNEL void write_concave_direction(int pivot, double* direction) const {
    for (int i = order_ - 1; i >= 0; --i) {
      direction[i] = i == pivot ? 1 : 0;
      for (int k = i + 1; k <= pivot; ++k) direction[i] -= factor_[triangle(k) + i] * direction[k];
      if (i < pivot) direction[i] *= factor_[triangle(i) + i];
    }
    for (int r = 0; r < 2 * held_; ++r) take_away(r % held_, direction);
    const auto largest =
        -least_of<double>(SerialTeam{}, order_, [&](int i) { return -abs(direction[i]); });
    for (int i = 0; i < order_; ++i) direction[i] /= largest;
  }

 private:
  [[nodiscard]] QUADBOUND_KERNEL double* normal_of(int r) const {
    return normals_ + Index{r} * order_;
  }
  template <class Term>
  [[nodiscard]] QUADBOUND_KERNEL double sum(const Term& term) const {
    return sum_of<double>(SerialTeam{}, order_, term);
  }
  [[nodiscard]] QUADBOUND_KERNEL double dot(const double* left, const double* right) const {
    return sum([&](int i) { return left[i] * right[i]; });
  }
  QUADBOUND_KERNEL double take_away(int r, double* vector) const {
    const double share = dot(vector, normal_of(r));
    for (int i = 0; i < order_; ++i) vector[i] -= share * normal_of(r)[i];
    return share;
  }

  int order_ = 0;
  int held_ = 0;
  double* normals_;    // They are orthonormal.
  double* leverages_;  // A normal moves at most so many times as far as the rows do.
  double* image_;
  double* factor_;
};

}  // namespace quadbound::kernels
