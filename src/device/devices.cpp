#include "device/devices.hpp"

#include <quadbound/error.hpp>

#include "core/parallel.hpp"
#include "cpu/cpu_backend.hpp"

namespace quadbound {

std::unique_ptr<Backend> open_backend(const Options& options) {
  if (options.device == "cuda") throw ResourceError("device cuda: " + list_devices().why_no_gpu);
  return std::make_unique<cpu::CpuBackend>(resolve_threads(options.threads), options.simd);
}

Devices list_devices() {
  Devices devices;
  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    devices.instruction_sets.emplace_back(kernels->name);
  }
  devices.threads = resolve_threads(0);
  devices.why_no_gpu = "this build has no CUDA back end";
  return devices;
}

}  // namespace quadbound
