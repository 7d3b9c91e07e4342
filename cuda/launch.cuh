#pragma once

// These are the three ways to run a task on items 0 to count - 1: a thread, a tile or a block for
// each. A task is a struct of device pointers and sizes. Grids are capped, and stride over the
// remaining items.

#include <algorithm>

#include "cuda/context.hpp"
#include "cuda/teams.cuh"

namespace quadbound::cuda {

extern __shared__ double shared_memory[];

/// A task that needs more registers lets fewer threads be resident.
template <class Task>
struct Residents {
  static constexpr int threads = resident_threads;
};

template <class Task>
__global__ void __launch_bounds__(threads_per_block, resident_threads / threads_per_block)
    on_threads(Task task, Index count) {
  const Index stride = Index{gridDim.x} * blockDim.x;
  for (Index i = Index{blockIdx.x} * blockDim.x + threadIdx.x; i < count; i += stride) task(i);
}

template <class Task>
__global__ void __launch_bounds__(threads_per_block, Residents<Task>::threads / threads_per_block)
    on_tiles(Task task, Index count, Tiling tiling) {
  const TileTeam team(tiling.width);
  const unsigned tiles = blockDim.x / tiling.width;
  const unsigned tile = threadIdx.x / tiling.width;
  for (Index i = blockIdx.x * tiles + tile; i < count; i += gridDim.x * tiles) {
    task(team, i, shared_memory + tile * kernels::narrow(tiling.shared_doubles));
    team.sync();
  }
}

template <class Task>
__global__ void __launch_bounds__(Residents<Task>::threads, 1)
    on_blocks(Task task, Index count, Tiling tiling) {
  const BlockTeam team(shared_memory + kernels::narrow(tiling.shared_doubles));
  for (Index i = blockIdx.x; i < count; i += gridDim.x) {
    task(team, i, shared_memory);
    team.sync();
  }
}

template <class... Arguments>
void launch(const Context& context, void (*kernel)(Arguments...), Index blocks, Index threads,
            Index shared_bytes, const Arguments&... arguments) {
  if (blocks == 0) return;
  if (shared_bytes > default_shared_bytes) {
    // It always asks for the most, because other solves may launch this kernel too.
    QUADBOUND_CUDA(cudaFuncSetAttribute, kernel, cudaFuncAttributeMaxDynamicSharedMemorySize,
                   static_cast<int>(context.limits().block_shared_bytes));
  }
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(std::min(blocks, 64 * context.multiprocessors())));
  config.blockDim = dim3(static_cast<unsigned>(threads));
  config.dynamicSmemBytes = static_cast<std::size_t>(shared_bytes);
  config.stream = context.stream();
  QUADBOUND_CUDA(cudaLaunchKernelEx, &config, kernel, arguments...);
}

/// It calls `task(item)`.
template <class Task>
void launch_threads(const Context& context, Index count, const Task& task) {
  launch(context, on_threads<Task>, divide_up(count, threads_per_block), threads_per_block, 0, task,
         count);
}

/// These call `task(team, item, its shared memory)`.
template <class Task>
void launch_tiles(const Context& context, Index count, Tiling tiling, const Task& task) {
  launch(context, on_tiles<Task>, divide_up(count, tiling.items_per_block()),
         tiling.block_threads(), tiling.block_bytes(), task, count, tiling);
}

template <class Task>
void launch_blocks(const Context& context, Index count, const Task& task,
                   Tiling tiling = {usual_block_team, 0}) {
  launch(context, on_blocks<Task>, count, tiling.width, tiling.block_bytes(), task, count, tiling);
}

template <class Task>
void launch_teams(const Context& context, Index count, Tiling tiling, const Task& task) {
  if (tiling.is_block()) {
    launch_blocks(context, count, task, tiling);
  } else {
    launch_tiles(context, count, tiling, task);
  }
}

}  // namespace quadbound::cuda
