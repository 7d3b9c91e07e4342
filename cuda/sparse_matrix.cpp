#include "cuda/sparse_matrix.hpp"

#include <algorithm>
#include <limits>
#include <new>

namespace quadbound::cuda {

SparseMatrix::SparseMatrix(Context& context, Index rows, Index columns, Index entries)
    : context_(context), rows_(rows), columns_(columns) {
  if (std::max({rows, columns, entries}) >= std::numeric_limits<std::int32_t>::max()) {
    throw std::bad_alloc();
  }
  row_start = {context, rows + 1};
  column_index = {context, entries};
  values = {context, entries};
  QUADBOUND_CUDA(cusparseCreateCsr, matrix_.slot(), rows, columns, entries, row_start.data(),
                 column_index.data(), values.data(), CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I,
                 CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F);
}

void SparseMatrix::multiply(double* vectors, Index count, double* products, double kept) {
  Owned<cusparseDnMatDescr_t, cusparseDestroyDnMat> input;
  Owned<cusparseDnMatDescr_t, cusparseDestroyDnMat> output;
  QUADBOUND_CUDA(cusparseCreateDnMat, input.slot(), columns_, count, columns_, vectors, CUDA_R_64F,
                 CUSPARSE_ORDER_COL);
  QUADBOUND_CUDA(cusparseCreateDnMat, output.slot(), rows_, count, rows_, products, CUDA_R_64F,
                 CUSPARSE_ORDER_COL);

  constexpr cusparseOperation_t as_is = CUSPARSE_OPERATION_NON_TRANSPOSE;
  constexpr cusparseSpMMAlg_t repeatable = CUSPARSE_SPMM_CSR_ALG3;
  const double one = 1;
  std::size_t bytes = 0;
  QUADBOUND_CUDA(cusparseSpMM_bufferSize, context_.sparse(), as_is, as_is, &one, matrix_.get(),
                 input.get(), &kept, output.get(), CUDA_R_64F, repeatable, &bytes);
  if (workspace_.size() < static_cast<Index>(bytes))
    workspace_ = {context_, static_cast<Index>(bytes)};
  QUADBOUND_CUDA(cusparseSpMM, context_.sparse(), as_is, as_is, &one, matrix_.get(), input.get(),
                 &kept, output.get(), CUDA_R_64F, repeatable, workspace_.data());
}

}  // namespace quadbound::cuda
