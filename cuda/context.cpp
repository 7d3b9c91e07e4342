#include "cuda/context.hpp"

#include <algorithm>
#include <new>

namespace quadbound::cuda {

Context::Context(int device, double memory_limit) : device_(device) {
  activate();
  cudaDeviceProp properties{};
  QUADBOUND_CUDA(cudaGetDeviceProperties, &properties, device);
  multiprocessors_ = properties.multiProcessorCount;
  limits_ = {properties.maxThreadsPerMultiProcessor,
             static_cast<Index>(properties.sharedMemPerMultiprocessor),
             static_cast<Index>(properties.sharedMemPerBlockOptin)};

  int kilohertz = 0;
  int single_to_double = 1;
  QUADBOUND_CUDA(cudaDeviceGetAttribute, &kilohertz, cudaDevAttrClockRate, device);
  QUADBOUND_CUDA(cudaDeviceGetAttribute, &single_to_double,
                 cudaDevAttrSingleToDoublePrecisionPerfRatio, device);
  // A multiprocessor has 64 multiply-add units up to sm_80, and 128 from then on.
  const int units = 10 * properties.major + properties.minor <= 80 ? 64 : 128;
  single_flops_ = 2e3 * kilohertz * units * static_cast<double>(multiprocessors_);
  double_flops_ = single_flops_ / std::max(single_to_double, 1);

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
  return blas_.get(
      [](cublasHandle_t* handle) { QUADBOUND_CUDA(cublasCreate, handle); },
      [&](cublasHandle_t handle) { QUADBOUND_CUDA(cublasSetStream, handle, stream()); });
}

cusparseHandle_t Context::sparse() {
  return sparse_.get(
      [](cusparseHandle_t* handle) { QUADBOUND_CUDA(cusparseCreate, handle); },
      [&](cusparseHandle_t handle) { QUADBOUND_CUDA(cusparseSetStream, handle, stream()); });
}

cusolverDnHandle_t Context::solver() {
  return solver_.get(
      [](cusolverDnHandle_t* handle) { QUADBOUND_CUDA(cusolverDnCreate, handle); },
      [&](cusolverDnHandle_t handle) { QUADBOUND_CUDA(cusolverDnSetStream, handle, stream()); });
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
