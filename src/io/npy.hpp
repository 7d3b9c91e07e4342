#pragma once

#include <quadbound/array.hpp>

#include "io/input_file.hpp"
#include "io/output_file.hpp"

namespace quadbound::io {

/// NumPy's format, versions 1 to 3: floats of 4 or 8 bytes, integers and booleans, in either byte
/// order and either axis order.
Array read_npy(const Path& path);

/// The array must be dense.
void write_npy(const Array& array, OutputFile& file);

}  // namespace quadbound::io
