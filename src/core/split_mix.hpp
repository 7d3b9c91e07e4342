#pragma once

#include <cstdint>

#include "core/kernel.hpp"

namespace quadbound {

/// This is the generator SplitMix64 of Steele, Lea and Flood. Kernels can use it too.
class SplitMix {
 public:
  /// Streams are independent, so that scenario s can be drawn without drawing the others.
  QUADBOUND_KERNEL explicit SplitMix(std::uint64_t seed, std::uint64_t stream = 0)
      : state_(mix(mix(seed + 1) + stream)) {}

  /// The number is in [0, 1).
  QUADBOUND_KERNEL double uniform() { return static_cast<double>(next() >> 11U) * 0x1p-53; }
  /// The number is in {0, ..., count - 1}.
  QUADBOUND_KERNEL std::int64_t below(std::int64_t count) {
    return static_cast<std::int64_t>(next() % static_cast<std::uint64_t>(count));
  }

 private:
  static QUADBOUND_KERNEL std::uint64_t mix(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31U);
  }
  QUADBOUND_KERNEL std::uint64_t next() { return mix(state_ += 0x9e3779b97f4a7c15U); }

  std::uint64_t state_;
};

}  // namespace quadbound
