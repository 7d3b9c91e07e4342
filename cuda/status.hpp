#pragma once

// Every call's status goes through `check`. A lack of memory becomes std::bad_alloc, which callers
// answer with a smaller batch. Anything else becomes a DeviceFault that names the call.

#include <cublas_v2.h>
#include <cuda_runtime.h>
#include <cusolverDn.h>
#include <cusparse.h>

namespace quadbound::cuda {

void check(cudaError_t status, const char* call);
void check(cublasStatus_t status, const char* call);
void check(cusparseStatus_t status, const char* call);
void check(cusolverStatus_t status, const char* call);

/// Calls a function of the runtime or a library, and checks its status.
#define QUADBOUND_CUDA(function, ...) ::quadbound::cuda::check(function(__VA_ARGS__), #function)

/// Owns a stream, handle or descriptor.
template <class Handle, auto destroy>
class Owned {
 public:
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  /// After a fault this fails too, and there is nothing left to do about it.
  ~Owned() {
    if (handle_ != nullptr) static_cast<void>(destroy(handle_));
  }

  [[nodiscard]] Handle get() const { return handle_; }
  /// For the call that creates it.
  [[nodiscard]] Handle* slot() { return &handle_; }

 private:
  Handle handle_ = nullptr;
};

}  // namespace quadbound::cuda
