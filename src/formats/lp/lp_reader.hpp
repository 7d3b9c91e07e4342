#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "qcqp/model.hpp"

namespace quadbound::io {

/// CPLEX's LP format. Errors name the line.
qcqp::Model read_lp(std::string_view text, std::vector<std::string>& warnings);

}  // namespace quadbound::io
