#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace quadbound {

/// For counts and offsets that can pass 2^31.
using Index = std::int64_t;

using Vector = std::vector<double>;
using Values = std::span<const double>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

constexpr Index divide_up(Index count, Index group) {
  return (count + group - 1) / group;
}

/// It says whether a number looks like a decimal that was rounded as it was read. One that was not
/// seldom needs all its digits.
inline bool looks_rounded(double number) {
  const double size = std::abs(number);
  if (size == 0 || size == infinity || (size <= 0x1p53 && size == std::floor(size))) return false;
  constexpr std::uint64_t last_digits = 127;
  return (std::bit_cast<std::uint64_t>(size) & last_digits) != 0;
}

/// It returns the largest that is at most this positive size. Scaling by it is exact.
inline double power_of_two_below(double size) {
  return std::ldexp(1.0, std::ilogb(size));
}

}  // namespace quadbound
