#pragma once

#include <vector>

#include "backend/kernels/tree_view.hpp"
#include "cuda/device_array.hpp"

namespace quadbound::cuda {

/// This is the fixed tree of sums over each run of siblings in a stage. It needs no atomics, so
/// runs repeat to the bit.
struct SumLevels {
  /// `stage` is in the host's memory.
  SumLevels(Context& context, const kernels::StageView& stage);

  /// Each level has the first input of each of its sums, and then their end.
  std::vector<DeviceArray<Index>> starts;
};

/// These are rows of numbers, for several copies of a stage.
struct RowArray {
  double* first;
  Index row_stride;
  Index copy_stride;
};

class SiblingSums {
 public:
  /// `most_columns` is at least the copies times the width of any run.
  SiblingSums(Context& context, const SumLevels& levels, Index most_columns);

  /// `rows` has one for each node, and `sums` one for each parent. Their first `width` count.
  void run(RowArray rows, RowArray sums, Index copies, Index width) const;

 private:
  const Context& context_;
  const SumLevels& levels_;
  std::vector<DeviceArray<double>> partial_sums_;  // The last level needs none.
};

}  // namespace quadbound::cuda
