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

/// Of cuSPARSE's products, CUDA 13.0 promises equal bits from run to run for this algorithm on one
/// vector, but for none on several.
void SparseMatrix::multiply(double* vectors, Index count, double* products, double kept) {
  constexpr cusparseSpMVAlg_t repeatable = CUSPARSE_SPMV_CSR_ALG2;
  constexpr cusparseOperation_t as_is = CUSPARSE_OPERATION_NON_TRANSPOSE;
  const double one = 1;
  for (Index k = 0; k < count; ++k) {
    Owned<cusparseDnVecDescr_t, cusparseDestroyDnVec> input;
    Owned<cusparseDnVecDescr_t, cusparseDestroyDnVec> output;
    QUADBOUND_CUDA(cusparseCreateDnVec, input.slot(), columns_, vectors + k * columns_, CUDA_R_64F);
    QUADBOUND_CUDA(cusparseCreateDnVec, output.slot(), rows_, products + k * rows_, CUDA_R_64F);
    std::size_t bytes = 0;
    QUADBOUND_CUDA(cusparseSpMV_bufferSize, context_.sparse(), as_is, &one, matrix_.get(),
                   input.get(), &kept, output.get(), CUDA_R_64F, repeatable, &bytes);
    workspace_.make_room(context_, static_cast<Index>(bytes));
    QUADBOUND_CUDA(cusparseSpMV, context_.sparse(), as_is, &one, matrix_.get(), input.get(), &kept,
                   output.get(), CUDA_R_64F, repeatable, workspace_.data());
  }
}

}  // namespace quadbound::cuda
