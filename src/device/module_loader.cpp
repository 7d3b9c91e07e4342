#include "device/module_loader.hpp"

#include <cstdlib>
#include <cstring>

#include <dlfcn.h>

#include <fmt/format.h>

namespace quadbound {
namespace {

namespace fs = std::filesystem;

/// The folder of the shared library that holds this code, or else of the program.
fs::path own_folder() {
  std::error_code ignored;
#ifdef QUADBOUND_SHARED_LIBRARY
  Dl_info found{};
  dladdr(reinterpret_cast<void*>(&own_folder), &found);
  return fs::canonical(found.dli_fname, ignored).parent_path();
#else
  return fs::canonical("/proc/self/exe", ignored).parent_path();
#endif
}

fs::path find_module() {
  if (const char* const chosen = secure_getenv("QUADBOUND_CUDA_MODULE")) return chosen;
  const fs::path own = own_folder();
  // A build folder; an installation that may have moved; and the place it was configured for.
  for (const fs::path& folder : {own, own / "quadbound", own / QUADBOUND_MODULES_FROM_PROGRAM,
                                 fs::path(QUADBOUND_MODULES)}) {
    std::error_code ignored;
    fs::path file = folder / "libquadbound_cuda.so";
    if (file.is_absolute() && fs::exists(file, ignored)) return file;
  }
  throw ResourceError(
      "libquadbound_cuda.so was not found; build with the CUDA toolkit, or set "
      "QUADBOUND_CUDA_MODULE to the file");
}

}  // namespace

const GpuModule& installed_gpu_module() {
  if (dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL) == nullptr) {
    throw NoGpuDriver(fmt::format("there is no NVIDIA driver ({})", dlerror()));
  }
  return load_gpu_module(find_module());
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
