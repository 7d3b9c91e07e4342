#include <dlfcn.h>
#include <link.h>

#include "backend/device/module_loader.hpp"

namespace quadbound {
namespace {

/// It returns the folder of the shared library that holds this code, or else of the program.
std::filesystem::path own_folder() {
  Dl_info ignored_info{};
  link_map* holder = nullptr;
  dladdr1(reinterpret_cast<void*>(&own_folder), &ignored_info, reinterpret_cast<void**>(&holder),
          RTLD_DL_LINKMAP);
  const bool is_library = holder != nullptr && holder->l_name[0] != 0;
  std::error_code ignored;
  return std::filesystem::canonical(is_library ? holder->l_name : "/proc/self/exe", ignored)
      .parent_path();
}

}  // namespace

std::optional<std::filesystem::path> find_module(std::string_view name) {
  const std::filesystem::path own = own_folder();
  // The folders are a build's, an installation's that may have moved, and the configured one.
  for (const std::filesystem::path& folder :
       {own, own / "quadbound", own / QUADBOUND_MODULES_FROM_PROGRAM,
        std::filesystem::path(QUADBOUND_MODULES)}) {
    std::error_code ignored;
    std::filesystem::path file = folder / name;
    if (file.is_absolute() && std::filesystem::exists(file, ignored)) return file;
  }
  return std::nullopt;
}

}  // namespace quadbound
