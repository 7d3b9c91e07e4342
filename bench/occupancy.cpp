// Prints a kernel's least occupancy over all orders up to 40, by the toolkit's own calculator.
// Usage: quadbound_occupancy ARCHITECTURE TASK REGISTERS_ON_THREADS ON_TILES ON_BLOCKS

#include <exception>
#include <map>
#include <optional>
#include <string>

#include <cuda_occupancy.h>

#include <fmt/format.h>

#include "backend/kernels/frank_wolfe.hpp"
#include "cuda/geometry.hpp"

namespace quadbound::cuda {
namespace {

constexpr Index highest_order = 40;
constexpr Index kibibyte = 1024;
constexpr int registers_per_multiprocessor = 65'536;

/// The figures are those of the table of compute capabilities in NVIDIA's programming guide.
Multiprocessor limits_of(int architecture) {
  const std::map<int, Multiprocessor> known{{80, {2048, 164 * kibibyte, 163 * kibibyte}},
                                            {90, {2048, 228 * kibibyte, 227 * kibibyte}},
                                            {120, {1536, 100 * kibibyte, 99 * kibibyte}}};
  return known.at(architecture);
}

double occupancy(int architecture, int registers, const Tiling& tiling) {
  const Multiprocessor limits = limits_of(architecture);
  cudaOccDeviceProp device;
  device.computeMajor = architecture / 10;
  device.computeMinor = architecture % 10;
  device.maxThreadsPerBlock = 1024;
  device.maxThreadsPerMultiprocessor = static_cast<int>(limits.threads);
  device.regsPerBlock = device.regsPerMultiprocessor = registers_per_multiprocessor;
  device.warpSize = warp_size;
  device.sharedMemPerBlock = default_shared_bytes;
  device.sharedMemPerMultiprocessor = limits.shared_bytes;
  device.sharedMemPerBlockOptin = limits.block_shared_bytes;
  device.reservedSharedMemPerBlock = reserved_shared_bytes;
  device.numSms = 1;

  cudaOccFuncAttributes kernel;
  kernel.maxThreadsPerBlock = tiling.is_block() ? resident_threads : threads_per_block;
  kernel.numRegs = registers;
  kernel.shmemLimitConfig = FUNC_SHMEM_LIMIT_OPTIN;
  kernel.maxDynamicSharedSizeBytes = limits.block_shared_bytes;
  kernel.numBlockBarriers = 1;

  const cudaOccDeviceState state;
  cudaOccResult result{};
  if (cudaOccMaxActiveBlocksPerMultiprocessor(&result, &device, &kernel, &state,
                                              static_cast<int>(tiling.block_threads()),
                                              tiling.block_bytes()) != CUDA_OCC_SUCCESS)
    throw std::runtime_error("the calculator refuses this launch");
  return static_cast<double>(result.activeBlocksPerMultiprocessor * tiling.block_threads()) /
         static_cast<double>(limits.threads);
}

/// These are the tasks that have shared memory, as the back end launches them.
std::optional<Tiling> tiling_of(const std::string& task, const Multiprocessor& limits,
                                const kernels::DnnShape& shape) {
  using kernels::DnnPass;
  const bool is_single = task.ends_with("<float>") || task == "RaisePrecision";
  if (task.starts_with("FusedStep")) return fused_tiling(limits, shape, DnnPass::step, is_single);
  if (task.starts_with("FusedCertificate") || task == "RaisePrecision")
    return fused_tiling(limits, shape, DnnPass::certify, is_single);
  if (task == "StartItems") return start_tiling(shape, true);
  if (task == "DescendNodes")
    return Tiling{tile_width(shape.order), kernels::descent_scratch(shape.order)};
  return std::nullopt;
}

double least_occupancy(int architecture, const std::string& task, int on_threads, int on_tiles,
                       int on_blocks) {
  double least = 1;
  const auto consider = [&](int registers, const Tiling& tiling) {
    if (registers > 0) least = std::min(least, occupancy(architecture, registers, tiling));
  };
  consider(on_threads, {1, 0});
  for (Index order = 1; order <= highest_order; ++order) {
    for (Index rank = 1; rank <= order; ++rank) {
      if (const auto tiling = tiling_of(task, limits_of(architecture), {order, rank})) {
        consider(tiling->is_block() ? on_blocks : on_tiles, *tiling);
      } else {
        consider(on_tiles, {tile_width(order), 0});
        consider(on_blocks, {usual_block_team, 0});
      }
    }
  }
  return least;
}

}  // namespace
}  // namespace quadbound::cuda

int main(int count, char** arguments) {
  try {
    if (count != 6)
      throw std::invalid_argument(
          "usage: quadbound_occupancy ARCHITECTURE TASK THREADS TILES BLOCKS");
    fmt::print("{}\n", quadbound::cuda::least_occupancy(
                           std::stoi(arguments[1]), arguments[2], std::stoi(arguments[3]),
                           std::stoi(arguments[4]), std::stoi(arguments[5])));
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
