#include "cuda/context.hpp"

#include <algorithm>
#include <new>

namespace quadbound::cuda {

Context::Context(int device, double memory_limit) : device_(device) {
  activate();
  cudaDeviceProp properties{};
  QUADBOUND_CUDA(cudaGetDeviceProperties, &properties, device);
  multiprocessors_ = properties.multiProcessorCount;
  shared_bytes_ = static_cast<Index>(properties.sharedMemPerBlockOptin);

  std::size_t free_bytes = 0;
  std::size_t total_bytes = 0;
  QUADBOUND_CUDA(cudaMemGetInfo, &free_bytes, &total_bytes);
  // The libraries allocate too.
  spare_bytes_ = std::min(memory_limit, 0.9 * static_cast<double>(free_bytes));
  QUADBOUND_CUDA(cudaStreamCreateWithFlags, stream_.slot(), cudaStreamNonBlocking);
}

void Context::activate() const {
  QUADBOUND_CUDA(cudaSetDevice, device_);
}

void Context::synchronize() const {
  QUADBOUND_CUDA(cudaStreamSynchronize, stream());
}

cublasHandle_t Context::blas() {
  if (blas_.get() == nullptr) {
    QUADBOUND_CUDA(cublasCreate, blas_.slot());
    QUADBOUND_CUDA(cublasSetStream, blas_.get(), stream());
  }
  return blas_.get();
}

cusparseHandle_t Context::sparse() {
  if (sparse_.get() == nullptr) {
    QUADBOUND_CUDA(cusparseCreate, sparse_.slot());
    QUADBOUND_CUDA(cusparseSetStream, sparse_.get(), stream());
  }
  return sparse_.get();
}

cusolverDnHandle_t Context::solver() {
  if (solver_.get() == nullptr) {
    QUADBOUND_CUDA(cusolverDnCreate, solver_.slot());
    QUADBOUND_CUDA(cusolverDnSetStream, solver_.get(), stream());
  }
  return solver_.get();
}

void* Context::allocate(std::size_t bytes) {
  if (bytes == 0) return nullptr;
  if (static_cast<double>(bytes) > spare_bytes_) throw std::bad_alloc();
  void* memory = nullptr;
  QUADBOUND_CUDA(cudaMalloc, &memory, bytes);
  spare_bytes_ -= static_cast<double>(bytes);
  return memory;
}

void Context::release(void* memory, std::size_t bytes) noexcept {
  if (memory == nullptr) return;
  static_cast<void>(cudaFree(memory));  // fails only after a fault, which the next call reports
  spare_bytes_ += static_cast<double>(bytes);
}

void Context::upload(void* device, const void* host, std::size_t bytes) const {
  if (bytes == 0) return;
  QUADBOUND_CUDA(cudaMemcpyAsync, device, host, bytes, cudaMemcpyHostToDevice, stream());
  synchronize();  // the caller's own arrays may be pinned, and are then read later
}

void Context::download(void* host, const void* device, std::size_t bytes) const {
  if (bytes == 0) return;
  QUADBOUND_CUDA(cudaMemcpyAsync, host, device, bytes, cudaMemcpyDeviceToHost, stream());
  synchronize();
}

}  // namespace quadbound::cuda
