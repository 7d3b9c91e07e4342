#pragma once

#include <vector>

#include "backend/kernels/tree_view.hpp"
#include "cuda/device_array.hpp"

namespace quadbound::cuda {

/// Adds up a row of numbers for each node of a stage over each run of siblings, for several copies
/// of the tree at once. The sums form a fixed tree, with no atomics, so that runs repeat to the
/// bit.
class SiblingSums {
 public:
  /// `stage` is in the host's memory.
  SiblingSums(Context& context, const kernels::StageView& stage, Index most_copies,
              Index most_width);

  /// `rows` is copies x nodes x width. `sums` is copies x parents x `sum_stride`, of which the
  /// first `width` columns are written.
  void run(const double* rows, Index copies, Index width, double* sums, Index sum_stride) const;

 private:
  struct Level {
    Index inputs;
    DeviceArray<Index> starts;  // of the inputs of each sum, and then their end
    DeviceArray<double> sums;   // empty in the last level
  };

  const Context& context_;
  std::vector<Level> levels_;
};

}  // namespace quadbound::cuda
