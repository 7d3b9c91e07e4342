#pragma once

// These read the MPS format.

#include <string>
#include <string_view>
#include <vector>

#include "engine/global/model.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {

using MpsFields = std::vector<std::string_view>;

/// It returns the fields that are not blank, by their columns. Names may then have spaces. A dollar
/// sign that starts the fifth field, or the third of a row's line, begins a remark.
MpsFields fixed_fields(const Lines& lines, bool is_row);

/// It reads free or fixed MPS, with quadratic sections. Errors name the line.
qcqp::Model read_mps(std::string_view text, std::vector<std::string>& warnings);

}  // namespace quadbound::formats
