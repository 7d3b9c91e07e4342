#pragma once

// The GPU's teams for the kernel bodies; see kernels/team.hpp. A reduction has a fixed order and
// ends in a broadcast, so that runs repeat and every thread takes the same branches afterwards.

#include <cstring>
#include <type_traits>

#include <cuda_runtime.h>

#include "cuda/geometry.hpp"

namespace quadbound::cuda {

/// Neighbouring lanes of one warp.
class TileTeam {
 public:
  static constexpr bool is_serial = false;

  /// `width` is a power of two, up to the warp's size.
  __device__ explicit TileTeam(int width)
      : width_(width),
        lane_(static_cast<int>(threadIdx.x) & (width - 1)),
        mask_(~0U >> (warp_size - width) << (threadIdx.x % warp_size - lane_)) {}

  [[nodiscard]] __device__ int rank() const { return lane_; }
  [[nodiscard]] __device__ int size() const { return width_; }

  template <class Count, class Body>
  __device__ __forceinline__ void for_each(Count count, const Body& body) const {
#pragma unroll 1
    for (Count i = lane_; i < count; i += width_) body(i);
    sync();  // ends the tile's loop
  }

  template <class Count, class Value, class Term, class Combine>
  __device__ __forceinline__ Value reduce(Count count, Value value, const Term& term,
                                          const Combine& combine) const {
#pragma unroll 1
    for (Count i = lane_; i < count; i += width_) value = combine(value, term(i));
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
  /// `Value` is a float, or is made of doubles.
  template <class Value>
  __device__ __forceinline__ Value from_lane(Value value, int lane) const {
    using Part = std::conditional_t<std::is_same_v<Value, float>, float, double>;
    Part parts[sizeof(Value) / sizeof(Part)];  // NOLINT(bugprone-sizeof-expression)
    std::memcpy(parts, &value, sizeof(Value));
    for (Part& part : parts) part = __shfl_sync(mask_, part, lane, width_);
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

  /// `shared` has `doubles_per_warp` for each of its warps.
  __device__ explicit BlockTeam(double* shared) : shared_(shared) {}

  [[nodiscard]] static __device__ int rank() { return static_cast<int>(threadIdx.x); }
  [[nodiscard]] static __device__ int size() { return static_cast<int>(blockDim.x); }

  template <class Count, class Body>
  __device__ __forceinline__ void for_each(Count count, const Body& body) const {
#pragma unroll 1
    for (Count i = rank(); i < count; i += size()) body(i);
    sync();
  }

  template <class Count, class Value, class Term, class Combine>
  __device__ __forceinline__ Value reduce(Count count, Value value, const Term& term,
                                          const Combine& combine) const {
    static_assert(sizeof(Value) <= doubles_per_warp * sizeof(double));
#pragma unroll 1
    for (Count i = rank(); i < count; i += size()) value = combine(value, term(i));
    value = TileTeam(warp_size).combine_lanes(value, combine);

    auto* const of_warps = reinterpret_cast<Value*>(shared_);
    if (threadIdx.x % warp_size == 0) of_warps[threadIdx.x / warp_size] = value;
    sync();
    value = of_warps[0];
    for (int warp = 1; warp < size() / warp_size; ++warp) value = combine(value, of_warps[warp]);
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
