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
  QUADBOUND_CUDA(cudaStreamCreateWithFlags, own_stream_.slot(), cudaStreamNonBlocking);
}

void Context::activate() const {
  QUADBOUND_CUDA(cudaSetDevice, device_);
}

void Context::synchronize() const {
  QUADBOUND_CUDA(cudaStreamSynchronize, stream());
}

cublasHandle_t Context::blas() {
  return blas_.get(
      stream(), [](cublasHandle_t* handle) { QUADBOUND_CUDA(cublasCreate, handle); },
      [&](cublasHandle_t handle) { QUADBOUND_CUDA(cublasSetStream, handle, stream()); });
}

cusparseHandle_t Context::sparse() {
  return sparse_.get(
      stream(), [](cusparseHandle_t* handle) { QUADBOUND_CUDA(cusparseCreate, handle); },
      [&](cusparseHandle_t handle) { QUADBOUND_CUDA(cusparseSetStream, handle, stream()); });
}

cusolverDnHandle_t Context::solver() {
  return solver_.get(
      stream(), [](cusolverDnHandle_t* handle) { QUADBOUND_CUDA(cusolverDnCreate, handle); },
      [&](cusolverDnHandle_t handle) { QUADBOUND_CUDA(cusolverDnSetStream, handle, stream()); });
}

void Context::begin_solve(std::span<const Loan> loans, bool keeps_memory) {
  loans_.assign(loans.begin(), loans.end());
  callers_stream_ = loans.empty() ? nullptr : static_cast<cudaStream_t>(loans.front().stream);
  // Work on the legacy stream would hold up every other stream of the process.
  if (callers_stream_ == cudaStreamLegacy) callers_stream_ = nullptr;
  keeps_memory_ = keeps_memory;
  constexpr std::size_t most_idle_blocks = 1024;
  if (keeps_memory) idle_blocks_.reserve(most_idle_blocks);  // A release must not throw.
}

void Context::on_own_stream(const std::function<void()>& work) {
  auto* const callers = std::exchange(callers_stream_, nullptr);
  try {
    work();
  } catch (...) {
    callers_stream_ = callers;
    throw;
  }
  callers_stream_ = callers;
}

void Context::leave_callers_stream() noexcept {
  if (callers_stream_ != nullptr) static_cast<void>(cudaStreamSynchronize(callers_stream_));
}

const double* Context::lent(const double* on_host) const {
  const auto loan = std::ranges::find(loans_, on_host, &Loan::on_host);
  return loan != loans_.end() ? loan->on_device : nullptr;
}

void Context::free_idle_blocks(double bytes) noexcept {
  auto block = idle_blocks_.begin();
  for (; block != idle_blocks_.end() && idle_bytes_ > bytes; ++block) {
    static_cast<void>(cudaFree(block->memory));
    idle_bytes_ -= static_cast<double>(block->bytes);
  }
  idle_blocks_.erase(idle_blocks_.begin(), block);
}

void* Context::allocate(std::size_t bytes) {
  if (bytes == 0) return nullptr;
  const auto size = static_cast<double>(bytes);
  if (size > spare_bytes_) throw std::bad_alloc();
  void* memory = nullptr;
  // All work is on one stream, so a block's last user is done before its next begins.
  if (const auto idle = std::ranges::find(idle_blocks_, bytes, &Block::bytes);
      idle != idle_blocks_.end()) {
    memory = idle->memory;
    idle_blocks_.erase(idle);
    idle_bytes_ -= size;
  } else {
    free_idle_blocks(spare_bytes_ - size);
    QUADBOUND_CUDA(cudaMalloc, &memory, bytes);
  }
  spare_bytes_ -= size;
  peak_bytes_ = std::max(peak_bytes_, used_bytes_ += size);
  return memory;
}

void Context::release(void* memory, std::size_t bytes) noexcept {
  constexpr double idle_peaks = 2;  // Idle blocks may be so many times what was ever in use.
  if (memory == nullptr) return;
  spare_bytes_ += static_cast<double>(bytes);
  used_bytes_ -= static_cast<double>(bytes);
  if (!keeps_memory_ || idle_blocks_.size() == idle_blocks_.capacity()) {
    static_cast<void>(cudaFree(memory));  // fails only after a fault, which the next call reports
    return;
  }
  idle_blocks_.push_back({memory, bytes});
  idle_bytes_ += static_cast<double>(bytes);
  free_idle_blocks(idle_peaks * peak_bytes_);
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
