#pragma once

#include <cstdint>
#include <span>

#include "backend/kernels/team.hpp"

namespace quadbound::kernels {

/// This is one matrix: dense by rows, or compressed sparse rows.
struct MatrixView {
  Index rows;
  Index columns;
  const double* values;
  const Index* row_start;  ///< It is null when dense.
  const std::int32_t* column_index;

  [[nodiscard]] QUADBOUND_KERNEL bool is_sparse() const { return row_start != nullptr; }

  /// It calls `visit(column, value)` for the stored entries of a row, in order.
  template <class Visit>
  QUADBOUND_KERNEL void for_each_in_row(Index row, const Visit& visit) const {
    if (is_sparse()) {
      for (Index k = row_start[row]; k < row_start[row + 1]; ++k) visit(column_index[k], values[k]);
    } else {
      for (Index j = 0; j < columns; ++j) visit(j, values[row * columns + j]);
    }
  }

  [[nodiscard]] QUADBOUND_KERNEL double at(Index row, Index column) const {
    if (!is_sparse()) return values[row * columns + column];
    Index first = row_start[row];
    for (Index end = row_start[row + 1]; first < end;) {
      const Index middle = (first + end) / 2;
      if (column_index[middle] == column) return values[middle];
      if (column_index[middle] < column) {
        first = middle + 1;
      } else {
        end = middle;
      }
    }
    return 0;
  }

  [[nodiscard]] QUADBOUND_KERNEL double row_times(Index row, const double* vector) const {
    double sum = 0;
    for_each_in_row(row, [&](Index j, double value) { sum += value * vector[j]; });
    return sum;
  }

  /// It returns matrix k, when this is the first of a stack.
  [[nodiscard]] QUADBOUND_KERNEL MatrixView in_stack(Index k) const {
    if (is_sparse()) return {rows, columns, values, row_start + k * rows, column_index};
    return {rows, columns, values + k * rows * columns, nullptr, nullptr};
  }
};

/// It says that lower <= entries'path <= upper. Without entries, they are all 1.
struct PathRow {
  const double* entries;
  double lower;
  double upper;

  [[nodiscard]] QUADBOUND_KERNEL double at(Index j) const {
    return entries != nullptr ? entries[j] : 1;
  }
};

/// These are a stage's bounds and rows. A stride is 0 where all nodes have the same.
struct LimitsView {
  Index rows;
  const double* bounds;  ///< A node has its lower ones, and then its upper ones.
  const double* matrix;  ///< A row has an entry for each decision down to the node.
  const double* sides;   ///< They are laid out as the bounds are.
  Index bounds_stride;
  Index matrix_stride;
  Index sides_stride;

  [[nodiscard]] QUADBOUND_KERNEL PathRow row(Index source, Index r, Index length) const {
    const double* const own = sides + source * sides_stride;
    return {matrix + source * matrix_stride + r * length, own[r], own[rows + r]};
  }
};

/// A stage's nodes are ordered so that siblings are neighbours. The root is a stage with one node.
/// Node k adds factor[k] (2 y'B h + y'C y + c'y) to a minimised objective.
struct StageView {
  Index count;
  Index size;   ///< A node has so many decisions.
  Index above;  ///< So many decisions are above a node.
  bool is_last;
  MatrixView couplings;
  MatrixView curvatures;  ///< They are symmetric.
  const double* linears;  ///< They are null when zero.
  const Index* source;    ///< This is where each node's data stands in the three stacks.
  const Index* parent;
  const Index* first_child;  ///< Each node has one, and the next stage's count follows. It is null
                             ///< in the last stage.
  const double* factor;      ///< This is probability, sense and scale.
  /// This is a positive stand-in for the probability, summed over the leaves below.
  const double* weight;
  double largest;     ///< No entry of B, C or c is larger in size, in any stage.
  Index first_share;  ///< A plan has the shares of all nodes, stage after stage.
  LimitsView limits;  ///< Its bounds are null in a tree without limits.

  [[nodiscard]] QUADBOUND_KERNEL double lower(Index k, Index i) const {
    return limits.bounds[source[k] * limits.bounds_stride + i];
  }
  [[nodiscard]] QUADBOUND_KERNEL double upper(Index k, Index i) const { return lower(k, size + i); }
  [[nodiscard]] QUADBOUND_KERNEL PathRow row(Index k, Index r) const {
    return limits.row(source[k], r, above + size);
  }

  [[nodiscard]] QUADBOUND_KERNEL MatrixView coupling(Index k) const {  // It returns B.
    return couplings.in_stack(source[k]);
  }
  [[nodiscard]] QUADBOUND_KERNEL MatrixView curvature(Index k) const {  // It returns C.
    return curvatures.in_stack(source[k]);
  }
  // It returns c, or null.
  [[nodiscard]] QUADBOUND_KERNEL const double* linear_terms(Index k) const {
    return linears != nullptr ? linears + source[k] * size : nullptr;
  }
  [[nodiscard]] QUADBOUND_KERNEL double linear(Index k, Index i) const {  // It returns c.
    return linears != nullptr ? linears[source[k] * size + i] : 0;
  }

  /// A node splits the mass that it receives into shares: one for each decision and, above the
  /// leaves, one that it passes on to every child.
  [[nodiscard]] QUADBOUND_KERNEL Index shares() const { return is_last ? size : size + 1; }
  [[nodiscard]] QUADBOUND_KERNEL Index shares_of(Index k) const {
    return first_share + k * shares();
  }
};

/// It calls `visit(stage, node)` for the nodes from a leaf up to the root.
template <class Visit>
QUADBOUND_KERNEL void climb(const StageView* tree, Index stages, Index leaf, const Visit& visit) {
  for (Index d = stages - 1, k = leaf; d >= 0; k = tree[d--].parent[k]) visit(d, k);
}

}  // namespace quadbound::kernels

namespace quadbound {

using TreeView = std::span<const kernels::StageView>;

}  // namespace quadbound
