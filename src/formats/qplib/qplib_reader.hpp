#pragma once

#include <string_view>

#include "engine/global/model.hpp"

namespace quadbound::formats {

/// Errors name the line.
qcqp::Model read_qplib(std::string_view text);

}  // namespace quadbound::formats
