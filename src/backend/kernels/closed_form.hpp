#pragma once

// This file finds bounds (6) to (8) of Bomze, Gabl, Maggioni and Pflug on each path's own problem,
// in one pass over the stored entries. Their weighted sums bound the wait-and-see value, and so the
// optimum. Linear terms are folded into the path's matrix: Q_ij gains the mean of those of i and j.

#include "backend/kernels/tree_view.hpp"

namespace quadbound::kernels {

enum ClosedForm {
  closed_form_least_entry,  ///< This is (6).
  closed_form_nesterov,     ///< This is (7).
  closed_form_harmonic,     ///< This is (8), which is at least the other two.
  closed_form_count,
};

/// A node's record describes the leading block of Q down to that node. It has these least values,
/// and then half the linear term and the diagonal entry of each decision.
enum PathExtreme {
  least_half_linear,
  least_diagonal,
  least_negated_diagonal,
  least_entry,
  least_nesterov_entry,  ///< This is the least Q_ij + (Q_ii + Q_jj) / 2.
  path_extremes,
};

struct BoundPaths {
  StageView stage;
  const double* inherited;  ///< These are the parents' records, or null at the root.
  double* records;          ///< They are null in the last stage, which sums its bounds instead.
  double* of_leaves;        ///< It receives bound (8) of each leaf, unless it is null.

  static QUADBOUND_KERNEL Index record_size(Index decisions) {
    return path_extremes + 2 * decisions;
  }

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index node, double* scratch,
                                   double* sum) const {
    const Index length = stage.above + stage.size;
    double* const record = stage.is_last ? scratch : records + node * record_size(length);
    double* const terms = record + path_extremes;
    const double scale = stage.factor[node] / stage.weight[node];
    const MatrixView coupling = stage.coupling(node);
    const MatrixView curvature = stage.curvature(node);

    Extremes least = nothing();
    if (inherited != nullptr) {
      const double* const parent = inherited + stage.parent[node] * record_size(stage.above);
      for (int k = 0; k < path_extremes; ++k) least.values[k] = parent[k];
      copy(team, 2 * stage.above, parent + path_extremes, terms);
    }
    double* const own = terms + 2 * stage.above;
    team.for_each(stage.size, [&](Index i) {
      const double linear = scale * stage.linear(node, i);
      own[2 * i] = linear / 2;
      own[2 * i + 1] = linear + scale * curvature.at(i, i);
    });
    least = extend(team, least, [&](Index i) {
      return Extremes{own[2 * i], own[2 * i + 1], -own[2 * i + 1], infinity, infinity};
    });
    least = extend(team, least, [&, known = least](Index i) {
      Extremes row = nothing();
      scan_row(coupling, i, terms, scale, known, row);
      scan_row(curvature, i, own, scale, known, row);
      row.values[least_entry] += own[2 * i];
      row.values[least_nesterov_entry] += own[2 * i] + own[2 * i + 1] / 2;
      return row;
    });
    if (stage.is_last) return add_bounds(team, node, least, terms, sum);
    team.for_each(1, [&](int) {
      for (int k = 0; k < path_extremes; ++k) record[k] = least.values[k];
    });
  }

 private:
  using Extremes = Sums<path_extremes>;

  static QUADBOUND_KERNEL Extremes nothing() {
    return {infinity, infinity, infinity, infinity, infinity};
  }

  template <class Team, class OfDecision>
  [[nodiscard]] QUADBOUND_KERNEL Extremes extend(const Team& team, const Extremes& so_far,
                                                 const OfDecision& of_decision) const {
    return team.reduce(stage.size, so_far, of_decision, [](Extremes left, const Extremes& right) {
      QUADBOUND_UNROLL
      for (int k = 0; k < path_extremes; ++k) left.values[k] = min(left.values[k], right.values[k]);
      return left;
    });
  }

  /// It lowers the two least entries of `row`, which still lack the row's own terms.
  static QUADBOUND_KERNEL void scan_row(const MatrixView& block, Index i, const double* terms,
                                        double scale, const Extremes& known, Extremes& row) {
    const auto lower_to = [&](double entry, double diagonal) {
      row.values[least_entry] = min(row.values[least_entry], entry);
      row.values[least_nesterov_entry] =
          min(row.values[least_nesterov_entry], entry + diagonal / 2);
    };
    Index stored = 0;
    block.for_each_in_row(i, [&](Index j, double value) {
      lower_to(scale * value + terms[2 * j], terms[2 * j + 1]);
      ++stored;
    });
    // The zeros of a sparse row count all at once.
    if (stored < block.columns)
      lower_to(known.values[least_half_linear], known.values[least_diagonal]);
  }

  template <class Team>
  QUADBOUND_KERNEL void add_bounds(const Team& team, Index node, const Extremes& least,
                                   const double* terms, double* sum) const {
    const double floor = least.values[least_entry];
    double harmonic = floor;
    // Otherwise (8) would divide by zero, and (6) is exact.
    if (least.values[least_diagonal] > floor) {
      harmonic += 1 / sum_of<double>(team, stage.above + stage.size,
                                     [&](Index i) { return 1 / (terms[2 * i + 1] - floor); });
    }
    team.for_each(1, [&](int) {
      const double weight = stage.weight[node];
      sum[closed_form_least_entry] += weight * floor;
      sum[closed_form_nesterov] +=
          weight * (least.values[least_nesterov_entry] + least.values[least_negated_diagonal]);
      sum[closed_form_harmonic] += weight * harmonic;
      if (of_leaves != nullptr) of_leaves[node] = harmonic;
    });
  }
};

}  // namespace quadbound::kernels
