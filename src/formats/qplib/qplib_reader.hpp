#pragma once

#include <string_view>

#include "qcqp/model.hpp"

namespace quadbound::io {

/// Errors name the line.
qcqp::Model read_qplib(std::string_view text);

}  // namespace quadbound::io
