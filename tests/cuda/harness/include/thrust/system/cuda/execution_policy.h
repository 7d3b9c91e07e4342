#pragma once

#include <cuda_runtime.h>
#include <thrust/system_error.h>

namespace harness {

/// Runs `work` on the stream and waits, as Thrust does. The ranges must be the device's.
cudaError_t run_algorithm(cudaStream_t stream,
                          std::initializer_list<std::span<const std::byte>> ranges,
                          const std::function<void()>& work);

}  // namespace harness

namespace thrust::cuda {

template <class Allocator>
struct par {
  explicit par(Allocator& chosen) : allocator(chosen) {}

  par on(cudaStream_t chosen) {
    stream = chosen;
    return *this;
  }

  /// Borrows temporary memory, as the real algorithms do.
  template <class... T>
  void run(const std::function<void()>& work, std::span<T>... ranges) const {
    const std::size_t bytes = 256 + (ranges.size_bytes() + ...);
    auto* const temporary = allocator.allocate(static_cast<std::ptrdiff_t>(bytes));
    const cudaError_t status = harness::run_algorithm(
        stream, {std::as_bytes(std::span(temporary, bytes)), std::as_bytes(ranges)...}, work);
    allocator.deallocate(temporary, bytes);
    if (status != cudaSuccess) throw system_error(cudaGetErrorString(status));
  }

  Allocator& allocator;
  cudaStream_t stream = nullptr;
};

}  // namespace thrust::cuda
