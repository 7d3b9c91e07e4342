#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string_view>

#include "backend/gpu_module.hpp"

namespace quadbound {

/// It returns a module of this installation or build, such as "libquadbound_cuda.so".
std::optional<std::filesystem::path> find_module(std::string_view name);

class NoGpuDriver : public ResourceError {
 public:
  using ResourceError::ResourceError;
};

/// It gives the CUDA module, or throws a ResourceError that says why it cannot.
using GpuSource = std::function<const GpuModule&()>;

/// It returns the GpuSource of every solve. It looks for the module only if an NVIDIA driver is
/// present, because loading the CUDA libraries costs a tenth of a second and hundreds of megabytes.
const GpuModule& installed_gpu_module();

/// The module stays loaded for the life of the process.
const GpuModule& load_gpu_module(const std::filesystem::path& file);

}  // namespace quadbound
