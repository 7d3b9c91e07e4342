#include "core/shape.hpp"

#include <fmt/format.h>
#include <quadbound/error.hpp>

namespace quadbound {

std::int64_t entry_count(const Array::Shape& shape) {
  if (shape.empty() || shape.size() > 3) {
    throw InputError("shape", fmt::format("an array has 1 to 3 axes, not {}", shape.size()));
  }
  std::int64_t count = 1;
  for (const std::int64_t extent : shape) {
    if (extent < 0 || __builtin_mul_overflow(count, extent, &count)) {
      throw InputError("shape", describe_shape(shape) + " is negative or too large");
    }
  }
  return count;
}

std::string describe_shape(const Array::Shape& shape) {
  return fmt::format("{}", fmt::join(shape, " x "));
}

std::string describe_position(const Array::Shape& shape, std::int64_t offset) {
  std::string position;
  for (auto extent = shape.rbegin(); extent != shape.rend(); ++extent) {
    position.insert(0, fmt::format("[{}]", offset % *extent));
    offset /= *extent;
  }
  return position;
}

}  // namespace quadbound
