#pragma once

#include <span>
#include <string>

#include <quadbound/array.hpp>

namespace quadbound::io {

/// The shortest text that reads back as the same number; null if it is not finite.
std::string json_number(double value);
std::string json_list(std::span<const double> values);
/// Nested lists. The array must be dense.
std::string json_array(const Array& array, int threads);

}  // namespace quadbound::io
