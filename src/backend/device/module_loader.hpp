#pragma once

#include <filesystem>
#include <functional>

#include "backend/gpu_module.hpp"

namespace quadbound {

class NoGpuDriver : public ResourceError {
 public:
  using ResourceError::ResourceError;
};

/// Gives the CUDA module, or throws a ResourceError that says why it cannot.
using GpuSource = std::function<const GpuModule&()>;

/// The GpuSource of every solve. It looks for the module only if an NVIDIA driver is present,
/// because loading the CUDA libraries costs a tenth of a second and hundreds of megabytes.
const GpuModule& installed_gpu_module();

/// The module stays loaded for the life of the process.
const GpuModule& load_gpu_module(const std::filesystem::path& file);

}  // namespace quadbound
