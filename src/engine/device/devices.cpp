#include "engine/device/devices.hpp"

#include <mutex>
#include <new>
#include <set>

#include <fmt/format.h>

#include "backend/cpu/cpu_backend.hpp"
#include "backend/device/automatic_backend.hpp"

namespace quadbound {
namespace {

/// A GPU that has passed the check is not checked again in this process.
void check_once(const GpuModule& module, const GpuSettings& settings, const Options& options) {
  static std::mutex mutex;
  static std::set<std::pair<const GpuModule*, int>> passed;
  const std::lock_guard lock(mutex);
  if (passed.contains({&module, settings.device})) return;
  compare_back_ends(*module.open(settings), *open_cpu(options));
  passed.emplace(&module, settings.device);
}

/// It throws ResourceError if there is no such GPU, and DeviceFault if it does not work.
std::unique_ptr<Backend> open_gpu(const Options& options, const GpuSource& source,
                                  int rank_on_host) {
  const GpuModule& module = source();
  const auto gpus = static_cast<int>(module.list().size());
  const int device = requested_gpu(options).value_or(rank_on_host % std::max(gpus, 1));
  if (device >= gpus) {
    throw ResourceError(fmt::format("there are {} GPU(s), numbered from 0", gpus));
  }
  const auto host_loop = [threads = resolve_threads(options.threads)](
                             Index count, Index operations,
                             const std::function<void(Index)>& task) {
    for_each_chunk(threads, count, chunk_for(operations), [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) task(i);
    });
  };
  try {
    // In a context of its own, so that a small memory limit does not fail the check.
    check_once(module, {device, infinity, host_loop}, options);
    return module.open(
        {device, options.memory_limit ? memory_budget(options) : infinity, host_loop});
  } catch (const std::bad_alloc&) {
    throw DeviceFault("it has no free memory");
  }
}

}  // namespace

std::unique_ptr<Backend> open_cpu(const Options& options) {
  return std::make_unique<cpu::CpuBackend>(resolve_threads(options.threads), options.simd);
}

std::unique_ptr<Backend> open_backend(const Options& options, const GpuSource& source,
                                      std::vector<std::string>& warnings, int rank_on_host) {
  std::unique_ptr<Backend> cpu = open_cpu(options);
  if (options.device == "cpu") return cpu;
  if (options.device == "auto") {
    return make_automatic_backend(
        std::move(cpu),
        [&options, source, rank_on_host] { return open_gpu(options, source, rank_on_host); },
        warnings, {.cores = resolve_threads(options.threads)});
  }
  try {
    return open_gpu(options, source, rank_on_host);
  } catch (const Error& error) {
    throw ResourceError(fmt::format("device {}: {}", options.device, error.what()));
  }
}

Devices list_devices(const GpuSource& source) {
  Devices devices;
  for (const cpu::LaneKernels* kernels : cpu::available_kernels())
    devices.instruction_sets.emplace_back(kernels->name);
  devices.threads = resolve_threads(0);
  try {
    devices.gpus = source().list();
    if (devices.gpus.empty()) devices.why_no_gpu = "the driver lists no GPU";
  } catch (const Error& error) {
    devices.why_no_gpu = error.what();
  }
  return devices;
}

}  // namespace quadbound
