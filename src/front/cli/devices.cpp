#include "engine/device/devices.hpp"

#include <fmt/format.h>

#include "core/memory.hpp"
#include "front/cli/commands.hpp"

namespace quadbound::cli {

void devices() {
  const Devices found = list_devices(installed_gpu_module);
  fmt::print("cpu   {}, {} threads (instruction sets: {})\n", found.instruction_sets.front(),
             found.threads, fmt::join(found.instruction_sets, ", "));
  if (found.gpus.empty()) fmt::print("cuda  none: {}\n", found.why_no_gpu);
  for (std::size_t k = 0; k < found.gpus.size(); ++k) {
    const Gpu& gpu = found.gpus[k];
    fmt::print("cuda:{}  {}, sm_{}, {} multiprocessors, {:.0f} MiB\n", k, gpu.name, gpu.capability,
               gpu.multiprocessors, gpu.bytes / mebibyte);
  }
}

}  // namespace quadbound::cli
