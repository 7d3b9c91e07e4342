#pragma once

// The GPU's teams for the kernel bodies; see kernels/team.hpp. A reduction has a fixed order and
// ends in a broadcast, so that runs repeat and every thread takes the same branches afterwards.

#include <cstring>

#include <cuda_runtime.h>

#include "backend/kernels/team.hpp"

namespace quadbound::cuda {

inline constexpr int warp_size = 32;

/// Neighbouring lanes of one warp.
class TileTeam {
 public:
  static constexpr bool is_serial = false;

  /// `width` is a power of two, up to the warp's size.
  __device__ explicit TileTeam(int width)
      : width_(width),
        lane_(static_cast<int>(threadIdx.x) & (width - 1)),
        mask_(~0U >> (warp_size - width) << (threadIdx.x % warp_size - lane_)) {}

  template <class Body>
  __device__ __forceinline__ void for_each(Index count, const Body& body) const {
#pragma unroll 1
    for (Index i = lane_; i < count; i += width_) body(i);
    sync();  // ends the tile's loop
  }

  template <class Value, class Term, class Combine>
  __device__ __forceinline__ Value reduce(Index count, Value value, const Term& term,
                                          const Combine& combine) const {
#pragma unroll 1
    for (Index i = lane_; i < count; i += width_) value = combine(value, term(i));
    value = combine_lanes(value, combine);
    sync();
    return value;
  }

  __device__ void sync() const {
    __syncwarp(mask_);
  }

  template <class Value, class Combine>
  __device__ __forceinline__ Value combine_lanes(Value value, const Combine& combine) const {
    for (int distance = width_ / 2; distance > 0; distance /= 2) {
      value = combine(value, from_lane(value, lane_ ^ distance));
    }
    return from_lane(value, 0);
  }

 private:
  /// `Value` is made of doubles.
  template <class Value>
  __device__ __forceinline__ Value from_lane(Value value, int lane) const {
    double parts[sizeof(Value) / sizeof(double)];  // NOLINT(bugprone-sizeof-expression)
    std::memcpy(parts, &value, sizeof(Value));
    for (double& part : parts) part = __shfl_sync(mask_, part, lane, width_);
    std::memcpy(&value, parts, sizeof(Value));
    return value;
  }

  int width_;
  int lane_;
  unsigned mask_;
};

/// A whole block.
class BlockTeam {
 public:
  static constexpr bool is_serial = false;
  static constexpr int threads = 256;
  static constexpr int warps = threads / warp_size;
  static constexpr int shared_doubles = 8 * warps;

  __device__ explicit BlockTeam(double* shared) : shared_(shared) {}

  template <class Body>
  __device__ __forceinline__ void for_each(Index count, const Body& body) const {
#pragma unroll 1
    for (Index i = threadIdx.x; i < count; i += threads) body(i);
    sync();
  }

  template <class Value, class Term, class Combine>
  __device__ __forceinline__ Value reduce(Index count, Value value, const Term& term,
                                          const Combine& combine) const {
    static_assert(warps * sizeof(Value) <= shared_doubles * sizeof(double));
#pragma unroll 1
    for (Index i = threadIdx.x; i < count; i += threads) value = combine(value, term(i));
    value = TileTeam(warp_size).combine_lanes(value, combine);

    auto* const of_warps = reinterpret_cast<Value*>(shared_);
    if (threadIdx.x % warp_size == 0) of_warps[threadIdx.x / warp_size] = value;
    sync();
    value = of_warps[0];
    for (int warp = 1; warp < warps; ++warp) value = combine(value, of_warps[warp]);
    sync();
    return value;
  }

  __device__ void sync() const {
    __syncthreads();
  }

 private:
  double* shared_;
};

}  // namespace quadbound::cuda
