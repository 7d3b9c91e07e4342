#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/global/model.hpp"

namespace quadbound::formats {

/// CPLEX's LP format. Errors name the line.
qcqp::Model read_lp(std::string_view text, std::vector<std::string>& warnings);

}  // namespace quadbound::formats
