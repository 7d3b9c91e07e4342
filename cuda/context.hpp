#pragma once

#include <cstddef>

#include "core/numbers.hpp"
#include "cuda/status.hpp"

namespace quadbound::cuda {

/// One solve's stream, library handles and memory on one GPU. Contexts share nothing.
/// It must outlive whatever is allocated from it. Not thread-safe.
class Context {
 public:
  Context(int device, double memory_limit);

  /// Makes its GPU the calling thread's current one. Needed whenever the caller has had control.
  void activate() const;
  void synchronize() const;

  [[nodiscard]] int device() const { return device_; }
  [[nodiscard]] Index multiprocessors() const { return multiprocessors_; }
  /// The most shared memory that one block can have.
  [[nodiscard]] Index shared_bytes() const { return shared_bytes_; }
  [[nodiscard]] cudaStream_t stream() const { return stream_.get(); }

  // Created on first use, because most problems need none of them.
  cublasHandle_t blas();
  cusparseHandle_t sparse();
  cusolverDnHandle_t solver();

  /// What is left of the memory limit, and of the memory that was free at the start.
  [[nodiscard]] double spare_bytes() const { return spare_bytes_; }
  /// Throws std::bad_alloc. Null for no bytes.
  void* allocate(std::size_t bytes);
  void release(void* memory, std::size_t bytes) noexcept;

  /// In the stream's order. The host's memory is free for other use on return.
  void upload(void* device, const void* host, std::size_t bytes) const;
  void download(void* host, const void* device, std::size_t bytes) const;

 private:
  int device_;
  Index multiprocessors_ = 0;
  Index shared_bytes_ = 0;
  double spare_bytes_ = 0;
  Owned<cudaStream_t, cudaStreamDestroy> stream_;
  Owned<cublasHandle_t, cublasDestroy> blas_;
  Owned<cusparseHandle_t, cusparseDestroy> sparse_;
  Owned<cusolverDnHandle_t, cusolverDnDestroy> solver_;
};

}  // namespace quadbound::cuda
