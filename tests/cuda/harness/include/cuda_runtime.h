#pragma once

// The part of the CUDA language and runtime that cuda/ uses, for a host compiler.

#include <cstddef>
#include <functional>
#include <span>
#include <tuple>
#include <type_traits>
#include <typeinfo>

// NOLINTBEGIN(bugprone-macro-parentheses)
#define __host__
#define __device__
#define __global__
#define __shared__
#define __forceinline__ inline
#define __launch_bounds__(...)
// NOLINTEND(bugprone-macro-parentheses)

struct dim3 {
  constexpr dim3(unsigned length = 1) : x(length) {}
  unsigned x;
};

// Of the simulated thread that is running.
inline dim3 threadIdx;
inline dim3 blockIdx;
inline dim3 blockDim;
inline dim3 gridDim;

void __syncthreads();
void __syncwarp(unsigned mask);
double __shfl_sync(unsigned mask, double value, int lane, int width);
inline float __shfl_sync(unsigned mask, float value, int lane, int width) {
  return static_cast<float>(__shfl_sync(mask, static_cast<double>(value), lane, width));
}

enum cudaError_t {
  cudaSuccess = 0,
  cudaErrorInvalidValue = 1,
  cudaErrorMemoryAllocation = 2,
  cudaErrorInsufficientDriver = 35,
  cudaErrorLaunchFailure = 719,
  cudaErrorUnknown = 999,
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice = 1, cudaMemcpyDeviceToHost = 2 };
enum cudaStreamCaptureMode { cudaStreamCaptureModeThreadLocal = 1 };
enum cudaFuncAttribute { cudaFuncAttributeMaxDynamicSharedMemorySize = 8 };
enum cudaDeviceAttr { cudaDevAttrClockRate = 13, cudaDevAttrSingleToDoublePrecisionPerfRatio = 87 };
enum cudaDataType { CUDA_R_32F = 0, CUDA_R_64F = 1 };
inline constexpr unsigned cudaStreamNonBlocking = 1;

using cudaStream_t = struct CUstream_st*;
inline CUstream_st* const cudaStreamLegacy = nullptr;
using cudaGraph_t = struct CUgraph_st*;
using cudaGraphExec_t = struct CUgraphExec_st*;

struct cudaDeviceProp {
  char name[256];
  std::size_t totalGlobalMem;
  std::size_t sharedMemPerBlockOptin;
  int major;
  int minor;
  int multiProcessorCount;
  int maxThreadsPerMultiProcessor;
  std::size_t sharedMemPerMultiprocessor;
};

enum cudaMemoryType {
  cudaMemoryTypeUnregistered = 0,
  cudaMemoryTypeDevice = 2,
  cudaMemoryTypeManaged = 3,
};
struct cudaPointerAttributes {
  cudaMemoryType type;
  int device;
};
cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* attributes, const void* pointer);

struct cudaLaunchConfig_t {
  dim3 gridDim;
  dim3 blockDim;
  std::size_t dynamicSmemBytes;
  cudaStream_t stream;
};

cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int device);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaGetLastError();
const char* cudaGetErrorString(cudaError_t error);

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total);
cudaError_t cudaMalloc(void** memory, std::size_t bytes);
cudaError_t cudaFree(void* memory);
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaMemsetAsync(void* memory, int value, std::size_t bytes, cudaStream_t stream);

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags);
cudaError_t cudaStreamGetId(cudaStream_t stream, unsigned long long* number);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode mode);
cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph);
cudaError_t cudaGraphInstantiate(cudaGraphExec_t* executable, cudaGraph_t graph,
                                 unsigned long long flags);
cudaError_t cudaGraphLaunch(cudaGraphExec_t executable, cudaStream_t stream);
cudaError_t cudaGraphDestroy(cudaGraph_t graph);
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t executable);

namespace harness {

using KernelAddress = void (*)();

cudaError_t allow_shared_bytes(KernelAddress kernel, int bytes);
cudaError_t launch(const cudaLaunchConfig_t& config, KernelAddress kernel, const char* task,
                   std::initializer_list<std::span<const std::byte>> arguments,
                   std::function<void()> thread);

/// It puts a task on the list of those that the program could launch, and returns its name.
const char* list_task(const char* name) noexcept;
template <class Task>
inline const char* const listed_task = list_task(typeid(Task).name());

/// Without padding, which could pass for a pointer.
template <class Argument>
std::span<const std::byte> bytes_of(Argument& argument) {
  static_assert(std::is_trivially_copyable_v<Argument> && sizeof(Argument) <= 4096);
#if __has_builtin(__builtin_clear_padding)
  __builtin_clear_padding(&argument);
#endif
  return std::as_bytes(std::span(&argument, 1));
}

}  // namespace harness

template <class... Parameters>
cudaError_t cudaFuncSetAttribute(void (*kernel)(Parameters...), cudaFuncAttribute /*only*/,
                                 int value) {
  return harness::allow_shared_bytes(reinterpret_cast<harness::KernelAddress>(kernel), value);
}

template <class... Parameters>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                               std::type_identity_t<Parameters>... arguments) {
  using Task = std::tuple_element_t<0, std::tuple<Parameters..., int>>;
  return harness::launch(*config, reinterpret_cast<harness::KernelAddress>(kernel),
                         harness::listed_task<Task>, {harness::bytes_of(arguments)...},
                         [=] { kernel(arguments...); });
}
