#pragma once

#include "backend/kernels/small_matrix.hpp"
#include "backend/kernels/tree_view.hpp"

namespace quadbound::kernels {

/// It counts the leaves from `first` to `end` whose path is not shown to be convex on its simplex.
/// A path is convex if its curvature along the edges from its first vertex, with `shift` added to
/// the diagonal, has a Cholesky factor.
struct CountConcavePaths {
  const StageView* tree;
  Index stages;
  Index length;  ///< A path has so many decisions.
  Index first;
  Index end;
  double shift;

  [[nodiscard]] QUADBOUND_KERNEL Index scratch_size() const { return triangle(length); }

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index leaf, double* matrix,
                                   double* sum) const {
    if (leaf < first || leaf >= end) return;
    fill(team, leaf, matrix);
    if (!has_factor(team, matrix)) team.for_each(1, [&](int) { *sum += 1; });
  }

 private:
  template <class Team>
  QUADBOUND_KERNEL void fill(const Team& team, Index leaf, double* matrix) const {
    set_to_zero(team, triangle(length), matrix);
    climb(tree, stages, leaf, [&](Index d, Index k) {
      const StageView& stage = tree[d];
      const double scale = stage.factor[k] / stage.weight[k];
      const MatrixView coupling = stage.coupling(k);
      const MatrixView curvature = stage.curvature(k);
      team.for_each(stage.size, [&](Index i) {
        double* const row = matrix + triangle(stage.above + i);
        coupling.for_each_in_row(i, [&](Index j, double value) { row[j] = scale * value; });
        curvature.for_each_in_row(i, [&](Index j, double value) {
          if (j <= i) row[stage.above + j] = scale * value;
        });
      });
    });
  }

  /// The factor takes the place of the entries beyond the first column, which stays as it is.
  template <class Team>
  [[nodiscard]] QUADBOUND_KERNEL bool has_factor(const Team& team, double* matrix) const {
    for (Index j = 1; j < length; ++j) {
      const double* const pivot_row = matrix + triangle(j);
      const auto reduced = [&](const double* row) {
        return row[j] - row[0] - pivot_row[0] + matrix[0] -
               interleaved_sum_of<double>(j - 1,
                                          [&](Index k) { return row[k + 1] * pivot_row[k + 1]; });
      };
      const double pivot = reduced(pivot_row) + shift;
      if (!(pivot > 0)) return false;
      const double inverse_root = 1 / sqrt(pivot);
      team.for_each(length - j - 1, [&](Index below) {
        double* const row = matrix + triangle(j + 1 + below);
        row[j] = reduced(row) * inverse_root;
      });
    }
    return true;
  }
};

}  // namespace quadbound::kernels
