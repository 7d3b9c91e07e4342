#pragma once

// Splits a line of an MPS file.

#include <string_view>
#include <vector>

#include "formats/text/text.hpp"

namespace quadbound::formats {

using MpsFields = std::vector<std::string_view>;

/// The fields that are not blank, by their columns. Names may then have spaces. A dollar sign that
/// starts the fifth field, or the third of a row's line, begins a remark.
MpsFields fixed_fields(const Lines& lines, bool is_row);

}  // namespace quadbound::formats
