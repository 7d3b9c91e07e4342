#pragma once

#include <quadbound/array.hpp>

#include "io/input_file.hpp"

namespace quadbound::io {

/// Whether a table may have cells without a value. They are read as NaN.
enum class Gaps { forbidden, allowed };

/// The numbers of a table, without its titles, header and column of labels. See docs/files.md.
Array read_csv(const Path& path, Gaps gaps);

}  // namespace quadbound::io
