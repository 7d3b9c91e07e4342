#pragma once

#include <functional>

#include <quadbound/array.hpp>

#include "core/output_file.hpp"
#include "formats/text/input_file.hpp"

namespace quadbound::formats {

/// It reads versions 1 to 3 of NumPy's format: floats of 4 or 8 bytes, integers and booleans, in
/// either byte order and either memory order.
Array read_npy(const Path& path);

/// From the length of an array's first axis, the indices to keep on it, in rising order.
using RowChoice = std::function<std::vector<Index>(Index count)>;

/// It skips the other rows, unless the file has Fortran's order.
Array read_npy(const Path& path, const RowChoice& choose);

/// The array must be dense.
void write_npy(const Array& array, OutputFile& file);

}  // namespace quadbound::formats
