#pragma once

#include <cstdint>

#include "backend/kernels/team.hpp"

namespace quadbound::kernels {

/// One matrix: dense by rows, or compressed sparse rows.
struct MatrixView {
  Index rows;
  Index columns;
  const double* values;
  const Index* row_start;  ///< null when dense
  const std::int32_t* column_index;

  [[nodiscard]] QUADBOUND_KERNEL bool is_sparse() const { return row_start != nullptr; }

  /// Calls `visit(column, value)` for the stored entries of a row, in order.
  template <class Visit>
  QUADBOUND_KERNEL void for_each_in_row(Index row, const Visit& visit) const {
    if (is_sparse()) {
      for (Index k = row_start[row]; k < row_start[row + 1]; ++k) visit(column_index[k], values[k]);
    } else {
      for (Index j = 0; j < columns; ++j) visit(j, values[row * columns + j]);
    }
  }

  [[nodiscard]] QUADBOUND_KERNEL double row_times(Index row, const double* vector) const {
    double sum = 0;
    for_each_in_row(row, [&](Index j, double value) { sum += value * vector[j]; });
    return sum;
  }

  /// Matrix k, when this is the first of a stack.
  [[nodiscard]] QUADBOUND_KERNEL MatrixView in_stack(Index k) const {
    if (is_sparse()) return {rows, columns, values, row_start + k * rows, column_index};
    return {rows, columns, values + k * rows * columns, nullptr, nullptr};
  }
};

/// The nodes of one stage of a scenario tree, ordered so that siblings are neighbours. The root is
/// a stage with one node. Node k adds factor[k] (2 y'B h + y'C y + c'y) to a minimised objective.
struct StageView {
  Index count;
  Index size;   ///< decisions in a node
  Index above;  ///< decisions above a node
  bool is_last;
  MatrixView couplings;
  MatrixView curvatures;  ///< symmetric
  const double* linears;  ///< null when zero
  const Index* source;    ///< where each node's data stands in the three stacks
  const Index* parent;
  const Index*
      first_child;       ///< of each node, and then the next stage's count; null in the last stage
  const double* factor;  ///< probability, sense and scale
  const double* weight;  ///< a positive stand-in for the probability, summed over the leaves below

  [[nodiscard]] QUADBOUND_KERNEL MatrixView coupling(Index k) const {  // B
    return couplings.in_stack(source[k]);
  }
  [[nodiscard]] QUADBOUND_KERNEL MatrixView curvature(Index k) const {  // C
    return curvatures.in_stack(source[k]);
  }
  [[nodiscard]] QUADBOUND_KERNEL const double* linear_terms(Index k) const {  // c, or null
    return linears != nullptr ? linears + source[k] * size : nullptr;
  }
  [[nodiscard]] QUADBOUND_KERNEL double linear(Index k, Index i) const {  // c
    return linears != nullptr ? linears[source[k] * size + i] : 0;
  }

  /// A node splits the mass that it receives into shares: one for each decision and, above the
  /// leaves, one that it passes on to every child.
  [[nodiscard]] QUADBOUND_KERNEL Index shares() const { return is_last ? size : size + 1; }
};

}  // namespace quadbound::kernels
