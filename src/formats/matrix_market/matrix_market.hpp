#pragma once

#include <quadbound/array.hpp>

#include "formats/text/input_file.hpp"

namespace quadbound::formats {

/// It reads a real, integer or pattern matrix that is general, symmetric or skew-symmetric. The
/// coordinate form gives a sparse array.
Array read_matrix_market(const Path& path);

}  // namespace quadbound::formats
