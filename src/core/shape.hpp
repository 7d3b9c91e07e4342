#pragma once

#include <cstdint>
#include <string>

#include <quadbound/array.hpp>

namespace quadbound {

/// The number of entries, zeros included. Throws InputError for an impossible shape.
std::int64_t entry_count(const Array::Shape& shape);

/// "3 x 4"
std::string describe_shape(const Array::Shape& shape);

/// "[2][0]", for an offset into the dense array.
std::string describe_position(const Array::Shape& shape, std::int64_t offset);

}  // namespace quadbound
