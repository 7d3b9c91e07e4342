#include "device/devices.hpp"

#include <fmt/format.h>

#include "cli/commands.hpp"

namespace quadbound::cli {

void devices() {
  const Devices found = list_devices();
  fmt::print("cpu   {}, {} threads (instruction sets: {})\n", found.instruction_sets.front(),
             found.threads, fmt::join(found.instruction_sets, ", "));
  fmt::print("cuda  none: {}\n", found.why_no_gpu);
}

}  // namespace quadbound::cli
