#pragma once

#include <string_view>

#include "qcqp/model.hpp"

namespace quadbound::io {

/// CPLEX's LP format. Errors name the line.
qcqp::Model read_lp(std::string_view text);

}  // namespace quadbound::io
