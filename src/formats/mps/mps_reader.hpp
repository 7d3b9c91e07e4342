#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "qcqp/model.hpp"

namespace quadbound::io {

/// Free or fixed MPS, with quadratic sections. Errors name the line.
qcqp::Model read_mps(std::string_view text, std::vector<std::string>& warnings);

}  // namespace quadbound::io
