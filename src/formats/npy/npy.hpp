#pragma once

#include <functional>

#include <quadbound/array.hpp>

#include "core/output_file.hpp"
#include "formats/text/input_file.hpp"

namespace quadbound::formats {

/// NumPy's format, versions 1 to 3: floats of 4 or 8 bytes, integers and booleans, in either byte
/// order and either axis order.
Array read_npy(const Path& path);

/// From the length of an array's first axis, the indices to keep on it, in rising order.
using RowChoice = std::function<std::vector<Index>(Index count)>;

/// Skips the other rows, unless the file has Fortran's order.
Array read_npy(const Path& path, const RowChoice& choose);

/// The array must be dense.
void write_npy(const Array& array, OutputFile& file);

}  // namespace quadbound::formats
