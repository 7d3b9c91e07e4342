#include "backend/device/module_loader.hpp"

#include <cstdlib>
#include <cstring>

#include <dlfcn.h>

#include <fmt/format.h>

namespace quadbound {
namespace {

namespace fs = std::filesystem;

fs::path find_cuda_module() {
  if (const char* const chosen = secure_getenv("QUADBOUND_CUDA_MODULE")) return chosen;
  if (const std::optional<fs::path> file = find_module("libquadbound_cuda.so")) return *file;
  throw ResourceError(
      "libquadbound_cuda.so was not found; build with the CUDA toolkit, or set "
      "QUADBOUND_CUDA_MODULE to the file");
}

}  // namespace

const GpuModule& installed_gpu_module() {
  if (dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL) == nullptr) {
    throw NoGpuDriver(fmt::format("there is no NVIDIA driver ({})", dlerror()));
  }
  return load_gpu_module(find_cuda_module());
}

const GpuModule& load_gpu_module(const fs::path& file) {
  void* const library = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr)
    throw ResourceError(fmt::format("the CUDA module cannot be loaded ({})", dlerror()));
  const auto* const module = static_cast<const GpuModule*>(dlsym(library, "quadbound_cuda_module"));
  if (module == nullptr || std::strcmp(module->version, gpu_module_version) != 0) {
    throw ResourceError(fmt::format("{} is not the CUDA module of quadbound {}", file.string(),
                                    gpu_module_version));
  }
  return *module;
}

}  // namespace quadbound
