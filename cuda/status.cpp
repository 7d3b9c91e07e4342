#include "cuda/status.hpp"

#include <new>
#include <string>

#include "backend/backend.hpp"

namespace quadbound::cuda {
namespace {

[[noreturn]] void fail(bool lacks_memory, const char* call, const std::string& cause) {
  static_cast<void>(cudaGetLastError());  // or Thrust would find it again after a recovery
  if (lacks_memory) throw std::bad_alloc();
  throw DeviceFault(std::string(call) + " failed: " + cause);
}

}  // namespace

void check(cudaError_t status, const char* call) {
  if (status == cudaSuccess) return;
  fail(status == cudaErrorMemoryAllocation, call, cudaGetErrorString(status));
}

void check(cublasStatus_t status, const char* call) {
  if (status == CUBLAS_STATUS_SUCCESS) return;
  fail(status == CUBLAS_STATUS_ALLOC_FAILED, call, cublasGetStatusString(status));
}

void check(cusparseStatus_t status, const char* call) {
  if (status == CUSPARSE_STATUS_SUCCESS) return;
  fail(status == CUSPARSE_STATUS_ALLOC_FAILED, call, cusparseGetErrorString(status));
}

void check(cusolverStatus_t status, const char* call) {
  if (status == CUSOLVER_STATUS_SUCCESS) return;
  fail(status == CUSOLVER_STATUS_ALLOC_FAILED, call, "status " + std::to_string(status));
}

}  // namespace quadbound::cuda
