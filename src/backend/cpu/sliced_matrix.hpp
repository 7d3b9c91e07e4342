#pragma once

#include <cstdint>
#include <vector>

#include "backend/kernels/halpern.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::cpu {

/// This is a sparse matrix laid out for products, after SELL-C-sigma (Kreutzer and others, 2014).
/// In each block the rows are sorted by length and cut into slices, whose entries are interleaved.
/// So each lane sums a row of its own, and the ends of the loops are easy to predict.
struct SlicedMatrix {
  static constexpr int block_rows = 256;
  static constexpr int lanes = 8;
  static constexpr int look_ahead = 128;  ///< A scattered product asks for entries so early.

  struct Slice {
    int length;
    /// A long row has a slice to itself, with its entries dealt out to the lanes.
    bool is_one_row;
    std::uint16_t rows[lanes];  ///< They count from the block's first. A spare lane has block_rows.
  };
  /// These are plain pointers, for the code that is built for each instruction set.
  struct Block {
    const Slice* slices;
    const Slice* end;
    const int* column;
    const double* value;
    bool is_scattered;
  };

  explicit SlicedMatrix(const SparseRows& matrix);

  [[nodiscard]] Index blocks() const { return std::ssize(first_slice) - 1; }
  [[nodiscard]] Block block(Index b) const {
    return {slices.data() + first_slice[b], slices.data() + first_slice[b + 1],
            column.data() + first_entry[b], value.data() + first_entry[b], is_scattered};
  }

  Index rows;
  /// Neighbouring entries lie too far apart for a core's own cache.
  bool is_scattered = false;
  std::vector<Index> first_slice{0};
  std::vector<Index> first_entry{0};
  std::vector<Slice> slices;
  std::vector<int> column;
  Vector value;
};

/// These are the loops in which the first-order method spends its time.
struct StepKernels {
  /// `products` has room for the members of one more than block_rows.
  void (*multiply)(const SlicedMatrix::Block& block, const double* vectors, Index members,
                   double* products);
  void (*step_columns)(const kernels::StepColumn<true>& task, Index first, Index count,
                       const double* products);
  void (*step_rows)(const kernels::StepRow<true>& task, Index first, Index count,
                    const double* products);
};

}  // namespace quadbound::cpu
