#pragma once

// The library and the CUDA module know only this of each other. The module needs no symbol of the
// library, so it can be loaded into a program that links the library statically.

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "backend/backend.hpp"

namespace quadbound {

/// They exchange C++ objects, so they must come from the same release.
inline constexpr const char* gpu_module_version = QUADBOUND_VERSION;

/// It runs `task(i)` for i < count on the solve's threads. Each task is about `operations` long.
using HostLoop =
    std::function<void(Index count, Index operations, const std::function<void(Index)>& task)>;

struct Gpu {
  std::string name;
  int capability;  ///< This is 80 for sm_80.
  int multiprocessors;
  double bytes;
};

struct GpuSettings {
  int device;
  double memory_limit;  ///< This is in bytes.
  HostLoop host_loop;
};

/// Its functions throw DeviceFault.
struct GpuModule {
  const char* version;
  std::vector<Gpu> (*list)();
  std::unique_ptr<Backend> (*open)(const GpuSettings&);
  /// It copies to the host in the stream's order, and waits. It returns the number of the GPU that
  /// has the memory, or -1 if none has.
  int (*fetch)(std::span<double> on_host, const double* on_device, void* stream);
};

}  // namespace quadbound
