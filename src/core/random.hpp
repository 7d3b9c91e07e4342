#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "core/split_mix.hpp"

namespace quadbound {

/// These random numbers are the same on every platform, which those of <random>'s distributions and
/// of the maths library are not.
class Random : public SplitMix {
 public:
  using SplitMix::SplitMix;

  double between(double least, double most) { return least + (most - least) * uniform(); }
  double normal();
  /// It returns exp(mean + deviation * a normal).
  double lognormal(double mean, double deviation = 1);
  /// The point is uniform on the standard simplex.
  void fill_simplex(std::span<double> point);

  template <class T>
  void shuffle(std::span<T> items) {
    for (auto i = std::ssize(items); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  std::optional<double> spare_normal_;
};

}  // namespace quadbound
