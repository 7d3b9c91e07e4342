// cuSPARSE.

#include <cusparse.h>

#include "cuda/harness/calls.hpp"

using namespace harness;

struct cusparseContext : Library {};

struct cusparseSpMatDescr : Object {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  std::int64_t entries = 0;
  const std::int32_t* offsets = nullptr;
  const std::int32_t* indices = nullptr;
  const double* values = nullptr;
};

struct cusparseDnVecDescr : Object {
  std::int64_t size = 0;
  double* values = nullptr;
};

namespace {

cusparseStatus_t for_cusparse(cudaError_t error) {
  return error == cudaSuccess ? CUSPARSE_STATUS_SUCCESS : CUSPARSE_STATUS_INVALID_VALUE;
}

std::size_t workspace(const cusparseSpMatDescr& a) {
  return a.entries + 8;
}

void check_product(cusparseHandle_t handle, cusparseOperation_t operation, cusparseSpMatDescr_t a,
                   cusparseDnVecDescr_t x, cusparseDnVecDescr_t y, cudaDataType type) {
  for (const Object* object : std::initializer_list<const Object*>{handle, a, x, y})
    require_usable(object);
  require(operation == CUSPARSE_OPERATION_NON_TRANSPOSE && type == CUDA_R_64F,
          "this operation is not simulated");
  require(a->columns == x->size && a->rows == y->size, "the shapes of a product do not match");
}

void check_structure(const cusparseSpMatDescr& a) {
  require(a.offsets[0] == 0 && a.offsets[a.rows] == a.entries,
          "the row offsets do not span the entries");
  for (std::int64_t i = 0; i < a.rows; ++i) {
    bool is_valid = a.offsets[i] <= a.offsets[i + 1] && a.offsets[i + 1] <= a.entries;
    for (std::int32_t e = a.offsets[i], last = -1; is_valid && e < a.offsets[i + 1];
         last = a.indices[e++]) {
      is_valid = a.indices[e] > last && a.indices[e] < a.columns;
    }
    if (!is_valid) require(false, "a row's offsets or columns are out of order or range");
  }
}

}  // namespace

cusparseStatus_t cusparseCreate(cusparseHandle_t* handle) {
  return for_cusparse(call([&] { *handle = new cusparseContext; }));
}
cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream) {
  return for_cusparse(Library::set_stream(handle, stream));
}
const char* cusparseGetErrorString(cusparseStatus_t /*status*/) {
  return "invalid value";
}
cusparseStatus_t cusparseDestroySpMat(cusparseSpMatDescr_t matrix) {
  return for_cusparse(destroy(matrix));
}
cusparseStatus_t cusparseDestroyDnVec(cusparseDnVecDescr_t vector) {
  return for_cusparse(destroy(vector));
}

cusparseStatus_t cusparseCreateCsr(cusparseSpMatDescr_t* matrix, std::int64_t rows,
                                   std::int64_t columns, std::int64_t entries, void* row_offsets,
                                   void* column_indices, void* values,
                                   cusparseIndexType_t offset_type, cusparseIndexType_t index_type,
                                   cusparseIndexBase_t base, cudaDataType type) {
  return for_cusparse(call([&] {
    require(offset_type == index_type, "the two index types differ");
    const std::size_t index_bytes = index_type == CUSPARSE_INDEX_32I ? 4 : 8;
    require_on_device(row_offsets, index_bytes * (rows + 1), "csrRowOffsets");
    require_on_device(column_indices, index_bytes * entries, "csrColInd");
    require_on_device(values, sizeof(double) * entries, "csrValues");
    require(index_bytes == 4 && base == CUSPARSE_INDEX_BASE_ZERO && type == CUDA_R_64F,
            "this format is not simulated");
    cusparseSpMatDescr& made = *(*matrix = new cusparseSpMatDescr);
    made.rows = rows;
    made.columns = columns;
    made.entries = entries;
    made.offsets = static_cast<const std::int32_t*>(row_offsets);
    made.indices = static_cast<const std::int32_t*>(column_indices);
    made.values = static_cast<const double*>(values);
  }));
}

cusparseStatus_t cusparseCreateDnVec(cusparseDnVecDescr_t* vector, std::int64_t size, void* values,
                                     cudaDataType type) {
  return for_cusparse(call([&] {
    require(type == CUDA_R_64F, "the data is double");
    require_on_device(values, sizeof(double) * size, "a dense vector");
    cusparseDnVecDescr& made = *(*vector = new cusparseDnVecDescr);
    made.size = size;
    made.values = static_cast<double*>(values);
  }));
}

cusparseStatus_t cusparseSpMV_bufferSize(cusparseHandle_t handle, cusparseOperation_t operation,
                                         const void* /*alpha*/, cusparseSpMatDescr_t a,
                                         cusparseDnVecDescr_t x, const void* /*beta*/,
                                         cusparseDnVecDescr_t y, cudaDataType compute_type,
                                         cusparseSpMVAlg_t /*only*/, std::size_t* bytes) {
  return for_cusparse(call([&] {
    check_product(handle, operation, a, x, y, compute_type);
    *bytes = workspace(*a);
  }));
}

cusparseStatus_t cusparseSpMV(cusparseHandle_t handle, cusparseOperation_t operation,
                              const void* alpha, cusparseSpMatDescr_t a, cusparseDnVecDescr_t x,
                              const void* beta, cusparseDnVecDescr_t y, cudaDataType compute_type,
                              cusparseSpMVAlg_t /*only*/, void* buffer) {
  return for_cusparse(call([&] {
    check_product(handle, operation, a, x, y, compute_type);
    require_on_device(buffer, workspace(*a), "the workspace");
    // A capture copies the scalars and the vectors' addresses, as a kernel's arguments.
    submit(handle->stream,
           [a, x = x->values, y = y->values, factor = *static_cast<const double*>(alpha),
            kept = *static_cast<const double*>(beta)] {
             ++open_record().sparse_products;
             check_structure(*a);
             for (std::int64_t i = 0; i < a->rows; ++i) {
               double sum = 0;
               for (std::int32_t e = a->offsets[i]; e < a->offsets[i + 1]; ++e)
                 sum += a->values[e] * x[a->indices[e]];
               y[i] = factor * sum + (kept != 0 ? kept * y[i] : 0);
             }
           });
  }));
}
