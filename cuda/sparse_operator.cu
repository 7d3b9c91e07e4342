#include <limits>
#include <new>

#include <thrust/sort.h>

#include "cuda/algorithms.cuh"
#include "cuda/launch.cuh"
#include "cuda/sparse_operator.hpp"
#include "kernels/frank_wolfe.hpp"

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
    : context_(context),
      kind_(kind),
      rows_(kind == Kind::pull ? parents * (summary_header + stage.above)
                               : stage.count * stage.size),
      columns_(kind == Kind::coupling ? parents * (stage.above + 1)
                                      : stage.count * stage.shares()) {
  if (std::max({rows_, columns_, entries}) >= std::numeric_limits<std::int32_t>::max())
    throw std::bad_alloc();
  row_start_ = {context, rows_ + 1};
  column_index_ = {context, entries};
  values_ = {context, entries};

  const DeviceArray<Index> offsets(context, entries);
  launch_threads(context, stage.count * stage.size,
                 ListEntries{stage, kind, columns_, offsets.data(), values_.data()});
  Algorithms(context).run([&](const auto& policy) {
    thrust::sort_by_key(policy, offsets.data(), offsets.data() + entries, values_.data());
  });
  launch_threads(context, std::max(entries, rows_ + 1),
                 CompressRows{offsets.data(), entries, rows_, columns_, row_start_.data(),
                              column_index_.data()});
  QUADBOUND_CUDA(cusparseCreateCsr, matrix_.slot(), rows_, columns_, entries, row_start_.data(),
                 column_index_.data(), values_.data(), CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I,
                 CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F);
  context.synchronize();  // before the offsets are freed
}

void SparseOperator::multiply(double* vectors, Index plans, double* products) {
  Owned<cusparseDnMatDescr_t, cusparseDestroyDnMat> input;
  Owned<cusparseDnMatDescr_t, cusparseDestroyDnMat> output;
  QUADBOUND_CUDA(cusparseCreateDnMat, input.slot(), columns_, plans, columns_, vectors, CUDA_R_64F,
                 CUSPARSE_ORDER_COL);
  QUADBOUND_CUDA(cusparseCreateDnMat, output.slot(), rows_, plans, rows_, products, CUDA_R_64F,
                 CUSPARSE_ORDER_COL);

  constexpr cusparseOperation_t as_is = CUSPARSE_OPERATION_NON_TRANSPOSE;
  constexpr cusparseSpMMAlg_t repeatable = CUSPARSE_SPMM_CSR_ALG3;
  const double one = 1;
  const double kept = kind_ == Kind::pull ? 1 : 0;
  std::size_t bytes = 0;
  QUADBOUND_CUDA(cusparseSpMM_bufferSize, context_.sparse(), as_is, as_is, &one, matrix_.get(),
                 input.get(), &kept, output.get(), CUDA_R_64F, repeatable, &bytes);
  if (workspace_.size() < static_cast<Index>(bytes))
    workspace_ = {context_, static_cast<Index>(bytes)};
  QUADBOUND_CUDA(cusparseSpMM, context_.sparse(), as_is, as_is, &one, matrix_.get(), input.get(),
                 &kept, output.get(), CUDA_R_64F, repeatable, workspace_.data());
}

}  // namespace quadbound::cuda
