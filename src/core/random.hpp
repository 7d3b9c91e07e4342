#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>

namespace quadbound {

/// These random numbers are the same on every platform, which those of <random>'s distributions and
/// of the maths library are not. The generator is SplitMix64 (Steele, Lea and Flood).
class Random {
 public:
  /// Streams are independent, so that scenario s can be drawn without drawing the others.
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0);

  /// The number is in [0, 1).
  double uniform();
  /// The number is in {0, ..., count - 1}.
  std::int64_t below(std::int64_t count);
  double between(double least, double most) { return least + (most - least) * uniform(); }
  double normal();
  /// It returns exp(mean + a normal).
  double lognormal(double mean);
  /// The point is uniform on the standard simplex.
  void fill_simplex(std::span<double> point);

  template <class T>
  void shuffle(std::span<T> items) {
    for (auto i = std::ssize(items); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  std::uint64_t next();

  std::uint64_t state_;
  std::optional<double> spare_normal_;
};

}  // namespace quadbound
