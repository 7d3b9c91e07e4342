#include <thrust/sort.h>

#include "backend/kernels/frank_wolfe.hpp"
#include "cuda/algorithms.cuh"
#include "cuda/launch.cuh"
#include "cuda/sparse_operator.hpp"

namespace quadbound::cuda {
namespace {

using Kind = SparseOperator::Kind;
using kernels::summary_header;

/// A thread for each row of each block. It lists the row's entries with their dense offsets in the
/// operator.
struct ListEntries {
  kernels::StageView stage;
  Kind kind;
  Index columns;
  Index* offsets;
  double* values;

  __device__ void operator()(Index row) const {
    const Index k = row / stage.size;
    const Index i = row % stage.size;
    const kernels::MatrixView block =
        kind == Kind::curvature ? stage.curvature(k) : stage.coupling(k);
    for (Index e = block.row_start[i]; e < block.row_start[i + 1]; ++e) {
      const Index j = block.column_index[e];
      values[e] = block.values[e];
      if (kind == Kind::coupling) {
        offsets[e] = row * columns + stage.parent[k] * (stage.above + 1) + j;
      } else if (kind == Kind::curvature) {
        offsets[e] = row * columns + k * stage.shares() + j;
      } else {
        const Index in_summary =
            stage.parent[k] * (summary_header + stage.above) + summary_header + j;
        offsets[e] = in_summary * columns + k * stage.shares() + i;
        values[e] *= stage.factor[k];
      }
    }
  }
};

/// From sorted offsets. Thread e writes entry e's column, and the start of row e.
struct CompressRows {
  const Index* offsets;
  Index entries;
  Index rows;
  Index columns;
  std::int32_t* row_start;
  std::int32_t* column_index;

  __device__ void operator()(Index e) const {
    if (e < entries) column_index[e] = static_cast<std::int32_t>(offsets[e] % columns);
    if (e > rows) return;
    Index low = 0;
    for (Index high = entries; low < high;) {
      const Index middle = (low + high) / 2;
      if (offsets[middle] < e * columns) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    row_start[e] = static_cast<std::int32_t>(low);
  }
};

}  // namespace

SparseOperator::SparseOperator(Context& context, Kind kind, const kernels::StageView& stage,
                               Index parents, Index entries)
    : kind_(kind),
      matrix_(
          context,
          kind == Kind::pull ? parents * (summary_header + stage.above) : stage.count * stage.size,
          kind == Kind::coupling ? parents * (stage.above + 1) : stage.count * stage.shares(),
          entries) {
  const DeviceArray<Index> offsets(context, entries);
  double* const values = matrix_.values.data();
  launch_threads(context, stage.count * stage.size,
                 ListEntries{stage, kind, matrix_.columns(), offsets.data(), values});
  Algorithms(context).run([&](const auto& policy) {
    thrust::sort_by_key(policy, offsets.data(), offsets.data() + entries, values);
  });
  launch_threads(context, std::max(entries, matrix_.rows() + 1),
                 CompressRows{offsets.data(), entries, matrix_.rows(), matrix_.columns(),
                              matrix_.row_start.data(), matrix_.column_index.data()});
  context.synchronize();  // before the offsets are freed
}

}  // namespace quadbound::cuda
