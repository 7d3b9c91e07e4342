#pragma once

// Products with one node's B and C, for kernels::NodeDescent. `add_..._rows` adds the matrix's
// rows, each times its weight and `scale`, to `sum`.

#include "backend/kernels/tree_view.hpp"

namespace quadbound::kernels {

/// A move from one share to another.
template <class Real>
struct PairwiseDirection {
  Real to;
  Real from;
  const Real* weights;  ///< This is 1 at `to`, -1 at `from`, and otherwise 0.
};

template <class Team, class Real>
QUADBOUND_KERNEL void add_dense_rows(const Team& team, const Real* matrix, Index rows,
                                     Index columns, const Real* weights, Real scale, Real* sum) {
  team.for_each(columns, [&](Index j) {
    sum[j] += scale * sum_of<Real>(SerialTeam{}, rows,
                                   [&](Index i) { return weights[i] * matrix[i * columns + j]; });
  });
}

/// These blocks are dense or sparse, and use scalar arithmetic.
struct ScalarBlocks {
  MatrixView coupling;
  MatrixView curvature;

  [[nodiscard]] QUADBOUND_KERNEL double coupling_row_times(Index i, const double* above) const {
    return coupling.row_times(i, above);
  }
  template <class Team>
  QUADBOUND_KERNEL void add_coupling_rows(const Team& team, const double* weights, double scale,
                                          double* sum) const {
    add_rows(team, coupling, weights, scale, sum);
  }
  template <class Team>
  QUADBOUND_KERNEL void add_curvature_rows(const Team& team, const double* weights, double scale,
                                           double* sum) const {
    add_rows(team, curvature, weights, scale, sum);
  }
  /// It reads only two rows. The share that is passed on has none.
  template <class Team>
  QUADBOUND_KERNEL void add_curvature_pair(const Team& team, PairwiseDirection<double> direction,
                                           double scale, double* sum) const {
    const auto to = static_cast<Index>(direction.to);
    const auto from = static_cast<Index>(direction.from);
    if (to < curvature.rows) add_row(team, curvature, to, scale, sum);
    if (from < curvature.rows) add_row(team, curvature, from, -scale, sum);
  }

 private:
  template <class Team>
  static QUADBOUND_KERNEL void add_row(const Team& team, const MatrixView& matrix, Index i,
                                       double weight, double* sum) {
    if (matrix.is_sparse()) {
      const Index first = matrix.row_start[i];
      team.for_each(matrix.row_start[i + 1] - first, [&](Index k) {
        sum[matrix.column_index[first + k]] += weight * matrix.values[first + k];
      });
    } else {
      const double* const row = matrix.values + i * matrix.columns;
      team.for_each(matrix.columns, [&](Index j) { sum[j] += weight * row[j]; });
    }
  }

  template <class Team>
  static QUADBOUND_KERNEL void add_rows(const Team& team, const MatrixView& matrix,
                                        const double* weights, double scale, double* sum) {
    if (!Team::is_serial && !matrix.is_sparse())
      return add_dense_rows(team, matrix.values, matrix.rows, matrix.columns, weights, scale, sum);
    for (Index i = 0; i < matrix.rows; ++i) {
      if (weights[i] != 0) add_row(team, matrix, i, scale * weights[i], sum);
    }
    team.sync();
  }
};

/// These blocks are small and dense, with another node in each lane.
template <class Real>
struct LaneBlocks {
  Index size;
  Index above;
  const Real* coupling;
  const Real* curvature;

  [[nodiscard]] QUADBOUND_KERNEL Real coupling_row_times(Index i, const Real* vector) const {
    return sum_of<Real>(SerialTeam{}, above,
                        [&](Index j) { return coupling[i * above + j] * vector[j]; });
  }
  template <class Team>
  QUADBOUND_KERNEL void add_coupling_rows(const Team& team, const Real* weights, Real scale,
                                          Real* sum) const {
    add_dense_rows(team, coupling, size, above, weights, scale, sum);
  }
  template <class Team>
  QUADBOUND_KERNEL void add_curvature_rows(const Team& team, const Real* weights, Real scale,
                                           Real* sum) const {
    add_dense_rows(team, curvature, size, size, weights, scale, sum);
  }
  /// Each lane has its own pair, so all rows are read.
  template <class Team>
  QUADBOUND_KERNEL void add_curvature_pair(const Team& team, PairwiseDirection<Real> direction,
                                           Real scale, Real* sum) const {
    add_curvature_rows(team, direction.weights, scale, sum);
  }
};

}  // namespace quadbound::kernels
