#pragma once

// The three ways to run a task on items 0 to count - 1: a thread, a tile or a block for each. A
// task is a struct of device pointers and sizes. Grids are capped, and stride over the remaining
// items.

#include <algorithm>

#include "cuda/context.hpp"
#include "cuda/teams.cuh"

namespace quadbound::cuda {

extern __shared__ double shared_memory[];

inline constexpr int threads_per_block = 128;
/// On a multiprocessor. This allows 128 registers a thread, with which no kernel spills.
inline constexpr int resident_threads = 512;
/// What a block may have without asking.
inline constexpr Index default_shared_bytes = 48 * 1024;

struct Tiling {
  int width;             ///< lanes for each item
  Index shared_doubles;  ///< for each item
};

template <class Task>
__global__ void __launch_bounds__(threads_per_block, resident_threads / threads_per_block)
    on_threads(Task task, Index count) {
  const Index stride = Index{gridDim.x} * blockDim.x;
  for (Index i = Index{blockIdx.x} * blockDim.x + threadIdx.x; i < count; i += stride) task(i);
}

template <class Task>
__global__ void __launch_bounds__(threads_per_block, resident_threads / threads_per_block)
    on_tiles(Task task, Index count, Tiling tiling) {
  const TileTeam team(tiling.width);
  const Index tiles = blockDim.x / tiling.width;
  const Index tile = threadIdx.x / tiling.width;
  for (Index i = blockIdx.x * tiles + tile; i < count; i += gridDim.x * tiles) {
    task(team, i, shared_memory + tile * tiling.shared_doubles);
    team.sync();
  }
}

template <class Task>
__global__ void __launch_bounds__(BlockTeam::threads, resident_threads / BlockTeam::threads)
    on_blocks(Task task, Index count) {
  const BlockTeam team(shared_memory);
  for (Index i = blockIdx.x; i < count; i += gridDim.x) task(team, i, nullptr);
}

template <class... Arguments>
void launch(const Context& context, void (*kernel)(Arguments...), Index blocks, Index threads,
            Index shared_doubles, const Arguments&... arguments) {
  if (blocks == 0) return;
  const Index shared_bytes = shared_doubles * Index{sizeof(double)};
  if (shared_bytes > default_shared_bytes) {
    // Always the most, because other solves may launch this kernel too.
    QUADBOUND_CUDA(cudaFuncSetAttribute, kernel, cudaFuncAttributeMaxDynamicSharedMemorySize,
                   static_cast<int>(context.shared_bytes()));
  }
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(std::min(blocks, 64 * context.multiprocessors())));
  config.blockDim = dim3(static_cast<unsigned>(threads));
  config.dynamicSmemBytes = static_cast<std::size_t>(shared_bytes);
  config.stream = context.stream();
  QUADBOUND_CUDA(cudaLaunchKernelEx, &config, kernel, arguments...);
}

/// Calls `task(item)`.
template <class Task>
void launch_threads(const Context& context, Index count, const Task& task) {
  launch(context, on_threads<Task>, divide_up(count, threads_per_block), threads_per_block, 0, task,
         count);
}

/// Calls `task(team, item, its shared memory)`.
template <class Task>
void launch_tiles(const Context& context, Index count, Tiling tiling, const Task& task) {
  const Index fitting =
      default_shared_bytes / Index{sizeof(double)} / std::max<Index>(tiling.shared_doubles, 1);
  const Index tiles = std::clamp<Index>(fitting, 1, threads_per_block / tiling.width);
  launch(context, on_tiles<Task>, divide_up(count, tiles), tiles * tiling.width,
         tiles * tiling.shared_doubles, task, count, tiling);
}

/// Calls `task(team, item, nullptr)`.
template <class Task>
void launch_blocks(const Context& context, Index count, const Task& task) {
  launch(context, on_blocks<Task>, count, BlockTeam::threads, BlockTeam::shared_doubles, task,
         count);
}

/// The narrowest tile that has a lane for each of `size` things, or else a warp.
inline int tile_width(Index size) {
  int width = 4;
  while (width < size && width < warp_size) width *= 2;
  return width;
}

/// A tile or a block, by the length of the task's loops.
template <class Task>
void launch_teams(const Context& context, Index count, Index length, const Task& task) {
  if (length <= 2 * BlockTeam::threads) {
    launch_tiles(context, count, {tile_width(length), 0}, task);
  } else {
    launch_blocks(context, count, task);
  }
}

}  // namespace quadbound::cuda
