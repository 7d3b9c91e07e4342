#pragma once

// This finds a small diagonal that makes a form convex on a face. It minimises the diagonal's
// weighted sum one entry at a time, behind a logarithmic barrier. One thread runs it.

#include "backend/kernels/face_curvature.hpp"

namespace quadbound::kernels {

class DiagonalShift {
 public:
  static QUADBOUND_KERNEL Index scratch_size(Index order) { return order * (2 * order + 3); }

  QUADBOUND_KERNEL DiagonalShift(int most_order, FaceCurvature& face, Carver<double>& memory)
      : weights(memory.take(most_order)),
        shifts(memory.take(most_order)),
        face_(face),
        dominant_(memory.take(most_order)),
        spare_(memory.take(Index{most_order} * most_order)),
        inverse_(memory.take(Index{most_order} * most_order)) {}

  /// The matrix is full, and has the face's order. The result's rounding is infinite if no shifts
  /// have been shown to do.
  QUADBOUND_ROUTINE FaceCurvature::Change find(const double* matrix) {
    constexpr double negligible = 1e-10;
    const int n = face_.order();
    size_ = 1e-100;
    for (int e = 0; e < n * n; ++e) size_ = max(size_, abs(matrix[e]));
    for (int i = 0; i < n; ++i) shifts[i] = negligible * size_;
    is_negligible = is_convex(matrix);
    if (is_negligible) return change_;

    for (int i = 0; i < n; ++i) {
      const auto row =
          sum_of<double>(SerialTeam{}, n, [&](int j) { return abs(spare_[packed(i, j)]); });
      dominant_[i] = shifts[i] = 2 * shifts[i] + 1.01 * row;
    }
    if (!is_convex(matrix)) return {.rounding = infinity};
    const FaceCurvature::Change safe = change_;
    face_.write_inverse(inverse_, spare_);
    descend();
    if (is_convex(matrix)) return change_;
    copy(SerialTeam{}, n, dominant_, shifts);
    return safe;
  }

  double* const weights;  ///< They must be positive.
  double* const shifts;
  bool is_negligible = false;  ///< The form needs no shift to speak of.

 private:
  /// It leaves the shifted form on the face in `spare_`.
  QUADBOUND_KERNEL bool is_convex(const double* matrix) {
    for_each_entry(SerialTeam{}, face_.order(), [&](Index e, Index i, Index j) {
      spare_[e] = matrix[i * face_.order() + j] + (i == j ? shifts[i] : 0);
    });
    change_ = face_.confine(spare_);
    return face_.factorise(spare_, size_, change_) == face_.order();
  }

  QUADBOUND_KERNEL void descend() {
    // A barrier that falls faster jams the descent against the cone's boundary.
    constexpr int sweeps = 8;
    constexpr double first_share = 0.45;
    constexpr double fall = 0.75;
    const int n = face_.order();
    double share = first_share;
    for (int sweep = 0; sweep < sweeps; ++sweep, share *= fall) {
      const double barrier = share / n * sum_of<double>(SerialTeam{}, n, [&](int i) {
                               return weights[i] * shifts[i];
                             });
      for (int i = 0; i < n; ++i) {
        const double own = inverse_[i * (n + 1)];
        const double step =
            min(max(barrier / weights[i] - 1 / own, -shifts[i]), dominant_[i] - shifts[i]);
        if (!(own > 0) || step == 0) continue;
        shifts[i] += step;
        copy(SerialTeam{}, n, inverse_ + Index{i} * n, spare_);
        const double factor = step / (1 + step * own);
        for (int j = 0; j < n; ++j) {
          const double pull = factor * spare_[j];
          for (int k = 0; k < n; ++k) inverse_[j * n + k] -= pull * spare_[k];
        }
      }
    }
  }

  FaceCurvature& face_;
  double* dominant_;  // These shifts make the diagonal dominant, and so are enough.
  double* spare_;
  double* inverse_;
  double size_ = 0;
  FaceCurvature::Change change_;
};

}  // namespace quadbound::kernels
