#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <quadbound/options.hpp>

#include "backend/backend.hpp"
#include "backend/device/module_loader.hpp"
#include "backend/resources.hpp"
#include "core/options.hpp"
#include "core/parallel.hpp"

namespace quadbound {

/// It runs every kind of kernel on small problems, on both back ends. It throws a DeviceFault if
/// their answers differ by more than rounding.
void compare_back_ends(Backend& gpu, Backend& cpu);

/// It returns the back end that valid options ask for. It throws ResourceError if it is not there.
/// Under "auto", whatever goes wrong with a GPU is added to `warnings`, which must outlive the back
/// end. The ranks of a host take its GPUs in turn, unless the options name one.
std::unique_ptr<Backend> open_backend(const Options& options, const GpuSource& source,
                                      std::vector<std::string>& warnings, int rank_on_host = 0);

/// It makes a solve's back end, which may add to the solve's warnings as long as it lives.
using BackendFactory = std::function<std::unique_ptr<Backend>(std::vector<std::string>& warnings)>;

std::unique_ptr<Backend> open_cpu(const Options& options);

/// Work outside a solve, such as an evaluation, runs on the CPU and under no limit.
struct HostResources {
  std::unique_ptr<Backend> cpu = open_cpu({});
  Resources resources{*cpu, no_deadline, resolve_threads(0), memory_budget({})};
};

struct Devices {
  std::vector<std::string> instruction_sets;  ///< The one in use comes first.
  int threads = 0;
  std::vector<Gpu> gpus;
  std::string why_no_gpu;
};

Devices list_devices(const GpuSource& source);

}  // namespace quadbound
