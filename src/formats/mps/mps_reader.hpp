#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/global/model.hpp"

namespace quadbound::formats {

/// Free or fixed MPS, with quadratic sections. Errors name the line.
qcqp::Model read_mps(std::string_view text, std::vector<std::string>& warnings);

}  // namespace quadbound::formats
