#pragma once

// This file sizes teams and blocks. It needs no CUDA, so that bench/occupancy.cpp can use it too.

#include <algorithm>

#include "backend/kernels/dnn_start.hpp"

namespace quadbound::cuda {

inline constexpr int warp_size = 32;
/// A block of tiles or of single threads has so many.
inline constexpr int threads_per_block = 128;
inline constexpr int usual_block_team = 256;
/// A multiprocessor has registers for so many threads at 128 each, with which no kernel spills.
inline constexpr int resident_threads = 512;
/// A block may have so many without asking.
inline constexpr Index default_shared_bytes = 48 * 1024;
/// The runtime keeps so many for each block.
inline constexpr Index reserved_shared_bytes = 1024;
/// Shared memory is handed out in multiples of this.
inline constexpr Index shared_granule = 128;
/// A block's team has so many doubles for each warp, to reduce in.
inline constexpr int doubles_per_warp = 8;

/// These are the limits of one multiprocessor.
struct Multiprocessor {
  Index threads;
  Index shared_bytes;
  Index block_shared_bytes;  ///< One block can have at most so many.
};

/// A team of up to a warp is a tile, and a larger one is a block.
struct Tiling {
  int width;             ///< An item has so many threads.
  Index shared_doubles;  ///< It has so many in shared memory.

  [[nodiscard]] bool is_block() const { return width > warp_size; }
  [[nodiscard]] Index items_per_block() const {
    const Index fitting =
        default_shared_bytes / Index{sizeof(double)} / std::max<Index>(shared_doubles, 1);
    return is_block() ? 1 : std::clamp<Index>(fitting, 1, threads_per_block / width);
  }
  [[nodiscard]] Index block_threads() const { return items_per_block() * width; }
  [[nodiscard]] Index block_bytes() const {
    const Index to_reduce = is_block() ? width / warp_size * doubles_per_warp : 0;
    return Index{sizeof(double)} * (items_per_block() * shared_doubles + to_reduce);
  }
};

/// It returns the narrowest tile that has a lane for each of `size` things, or else a warp.
inline int tile_width(Index size) {
  int width = 4;
  while (width < size && width < warp_size) width *= 2;
  return width;
}

/// It takes a tile or a block, by the length of a task's loops.
inline Tiling team_for(Index length) {
  return {length <= 2 * usual_block_team ? tile_width(length) : usual_block_team, 0};
}

/// Shared memory limits how many items are resident. So a larger item gets a wider team: the
/// narrowest with which they still fill a quarter of the multiprocessor.
inline Tiling filling_team(const Multiprocessor& limits, Index length, Index shared_doubles) {
  Tiling tiling{tile_width(length), shared_doubles};
  for (; tiling.width < resident_threads; tiling.width *= 2) {
    const Index bytes =
        divide_up(tiling.block_bytes(), shared_granule) * shared_granule + reserved_shared_bytes;
    const Index blocks =
        std::min(limits.shared_bytes / bytes, resident_threads / tiling.block_threads());
    if (4 * blocks * tiling.block_threads() >= limits.threads) break;
  }
  return tiling;
}

/// An item of the fused DNN kernels keeps its vectors and its scratch in shared memory. A
/// certificate of floats also needs the state in double.
inline Tiling fused_tiling(const Multiprocessor& limits, const kernels::DnnShape& shape,
                           kernels::DnnPass pass, bool is_single) {
  const Index numbers = shape.rank * shape.order + kernels::DnnScratch<double>::size(shape, pass);
  if (!is_single) return filling_team(limits, shape.order, numbers);
  return filling_team(limits, shape.order,
                      pass == kernels::DnnPass::step ? divide_up(numbers, 2)
                                                     : numbers + kernels::triangle(shape.order));
}

/// An item that starts in single precision first has its state in double, in shared memory.
inline Tiling start_tiling(const kernels::DnnShape& shape, bool is_single) {
  return {tile_width(shape.order), kernels::DnnStarter::scratch_size(shape) +
                                       (is_single ? kernels::triangle(shape.order) : 0)};
}

inline bool fits_shared_memory(const Multiprocessor& limits, const kernels::DnnShape& shape,
                               bool is_single) {
  return fused_tiling(limits, shape, kernels::DnnPass::certify, is_single).block_bytes() <=
         limits.block_shared_bytes;
}

}  // namespace quadbound::cuda
