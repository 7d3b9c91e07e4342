// Devices, memory, streams and launches.

#include <algorithm>
#include <cstring>
#include <map>

#include <thrust/system/cuda/execution_policy.h>

#include "cuda/harness/calls.hpp"
#include "cuda/harness/grid.hpp"
#include "cuda/harness/memory.hpp"

namespace harness {
namespace {

std::map<std::pair<int, KernelAddress>, std::size_t> allowed_shared_bytes;

void wait_for(cudaStream_t stream, const char* name) {
  require_usable(stream);
  require_no_capture(name);
  ++open_record().waits;
}

std::set<std::string>& listed_tasks() {
  static std::set<std::string> names;
  return names;
}

}  // namespace

const char* list_task(const char* name) noexcept {
  listed_tasks().insert(name);
  return name;
}

std::vector<std::string> tasks_never_run() {
  const Record so_far = record();
  std::vector<std::string> names;
  for (const std::string& name : listed_tasks()) {
    if (name.starts_with("N9quadbound4cuda") && !so_far.tasks.contains(name)) names.push_back(name);
  }
  return names;
}

cudaError_t allow_shared_bytes(KernelAddress kernel, int bytes) {
  return call([&] {
    require(bytes <= settings().shared_bytes, "the device does not have that much shared memory");
    allowed_shared_bytes[{current_device(), kernel}] = bytes;
  });
}

cudaError_t launch(const cudaLaunchConfig_t& config, KernelAddress kernel, const char* task,
                   std::initializer_list<std::span<const std::byte>> arguments,
                   std::function<void()> thread) {
  return call([&] {
    require(config.gridDim.x >= 1 && config.gridDim.x < 1U << 31U,
            "the grid is empty or too large");
    require(config.blockDim.x >= 1 && config.blockDim.x <= 1024, "the block is empty or too large");
    const std::size_t allowed =
        std::max<std::size_t>(48 << 10, allowed_shared_bytes[{current_device(), kernel}]);
    require(config.dynamicSmemBytes <= allowed,
            "the launch asks for more shared memory than it may");
    for (const std::span<const std::byte> bytes : arguments) {
      require(!holds_foreign_pointer(bytes, current_device()),
              "a kernel's argument points outside the device's memory");
    }
    submit(config.stream, [config, kernel, task, thread = std::move(thread)] {
      Record& so_far = open_record();
      ++so_far.kernels;
      so_far.tasks[task].insert(kernel);
      so_far.most_shared_bytes =
          std::max<std::int64_t>(so_far.most_shared_bytes, config.dynamicSmemBytes);
      const std::string fault = run_grid(config, thread);
      require(fault.empty(), fault);
    });
  });
}

cudaError_t run_algorithm(cudaStream_t stream,
                          std::initializer_list<std::span<const std::byte>> ranges,
                          const std::function<void()>& work) {
  if (const cudaError_t earlier = cudaGetLastError(); earlier != cudaSuccess)
    return earlier;  // as Thrust does
  return call([&] {
    wait_for(stream, "a Thrust algorithm");
    for (const auto range : ranges)
      require_on_device(range.data(), range.size(), "a range of a Thrust algorithm");
    submit(stream, work);
  });
}

}  // namespace harness

using namespace harness;

cudaError_t cudaGetDeviceCount(int* count) {
  return call([&] { *count = settings().devices; });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  return call([&] {
    require(device >= 0 && device < settings().devices, "there is no such device");
    *properties = {"test harness",
                   static_cast<std::size_t>(settings().memory_bytes),
                   static_cast<std::size_t>(settings().shared_bytes),
                   7,
                   5,
                   settings().multiprocessors,
                   1024,
                   static_cast<std::size_t>(settings().shared_bytes + 1024)};
  });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  return call([&] {
    *value = attribute == cudaDevAttrClockRate ? settings().kilohertz : settings().single_to_double;
  });
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* attributes, const void* pointer) {
  return call([&] {
    *attributes = {cudaMemoryTypeUnregistered, -2};
    for (int device = 0; device < settings().devices; ++device) {
      if (is_on_device(pointer, 1, device)) *attributes = {cudaMemoryTypeDevice, device};
    }
  });
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  return call([&] {
    *total = settings().memory_bytes;
    *free = settings().memory_bytes - allocated_bytes();
  });
}

cudaError_t cudaMalloc(void** memory, std::size_t bytes) {
  return call([&] {
    require_no_capture("cudaMalloc");
    const auto most =
        std::min(settings().largest_allocation, settings().memory_bytes - allocated_bytes());
    *memory =
        static_cast<std::int64_t>(bytes) <= most ? allocate(bytes, current_device()) : nullptr;
    if (*memory == nullptr) fail_with(cudaErrorMemoryAllocation);
    ++open_record().allocations;
    open_record().peak_bytes = std::max(open_record().peak_bytes, allocated_bytes());
  });
}

cudaError_t cudaFree(void* memory) {
  return release_call([&] {
    require_no_capture("cudaFree");
    require(release(memory), "cudaFree of something that is not an allocation");
  });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return call([&] {
    wait_for(stream, "a copy of pageable memory");
    const bool is_upload = kind == cudaMemcpyHostToDevice;
    (is_upload ? open_record().bytes_up : open_record().bytes_down) +=
        static_cast<std::int64_t>(bytes);
    require_on_device(is_upload ? to : from, bytes, "one end of a copy");
    require(!is_upload || !holds_foreign_pointer({static_cast<const std::byte*>(from), bytes},
                                                 current_device()),
            "uploaded data points outside the device's memory");
    submit(stream, [=] { std::memcpy(to, from, bytes); });
  });
}

cudaError_t cudaMemsetAsync(void* memory, int value, std::size_t bytes, cudaStream_t stream) {
  return call([&] {
    require_on_device(memory, bytes, "the range of cudaMemsetAsync");
    submit(stream, [=] { std::memset(memory, value, bytes); });
  });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return call([&] { *stream = new CUstream_st; });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return destroy(stream);
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return call([&] { wait_for(stream, "cudaStreamSynchronize"); });
}
