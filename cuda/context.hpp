#pragma once

#include <cstddef>
#include <functional>

#include "backend/backend.hpp"
#include "cuda/geometry.hpp"
#include "cuda/library_handle.hpp"

namespace quadbound::cuda {

/// One solver's stream, library handles and memory on one GPU. Contexts share nothing while they
/// live. It must outlive whatever is allocated from it. Not thread-safe.
class Context {
 public:
  Context(int device, double memory_limit);
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context() { free_idle_blocks(0); }

  void begin_solve(std::span<const Loan> loans, bool keeps_memory);
  /// It returns the caller's own copy on the device of these blocks, or null.
  [[nodiscard]] const double* lent(const double* on_host) const;

  /// Makes its GPU the calling thread's current one. Needed whenever the caller has had control.
  void activate() const;
  void synchronize() const;

  [[nodiscard]] int device() const { return device_; }
  [[nodiscard]] Index multiprocessors() const { return multiprocessors_; }
  [[nodiscard]] const Multiprocessor& limits() const { return limits_; }
  /// These are the device's peak flops, by its clock and its numbers of units.
  [[nodiscard]] double single_flops() const { return single_flops_; }
  [[nodiscard]] double double_flops() const { return double_flops_; }
  /// It is the caller's if the solve has blocks on loan, unless that is the default stream.
  [[nodiscard]] cudaStream_t stream() const {
    return callers_stream_ != nullptr ? callers_stream_ : own_stream_.get();
  }
  /// A graph is recorded on the context's own stream, where no work of the caller's can slip in.
  void on_own_stream(const std::function<void()>& work);
  /// Nothing of a solve may be pending on the caller's stream when it returns.
  void leave_callers_stream() noexcept;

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
  struct Block {
    void* memory;
    std::size_t bytes;
  };

  /// It frees the oldest, until at most so many bytes are left.
  void free_idle_blocks(double bytes) noexcept;

  int device_;
  Index multiprocessors_ = 0;
  Multiprocessor limits_{};
  double single_flops_ = 0;
  double double_flops_ = 0;
  double spare_bytes_ = 0;
  std::vector<Loan> loans_;
  bool keeps_memory_ = false;
  std::vector<Block>
      idle_blocks_;  // They have been released, and wait for a request of their size.
  double idle_bytes_ = 0;
  double used_bytes_ = 0;
  double peak_bytes_ = 0;
  Owned<cudaStream_t, cudaStreamDestroy> own_stream_;
  cudaStream_t callers_stream_ = nullptr;
  LibraryHandle<cublasHandle_t> blas_;
  LibraryHandle<cusparseHandle_t> sparse_;
  LibraryHandle<cusolverDnHandle_t> solver_;
};

}  // namespace quadbound::cuda
