#pragma once

#include <quadbound/stochastic.hpp>

#include "formats/smps/smps_core.hpp"

namespace quadbound::formats {

/// It returns a stage for each period, without its variables.
std::vector<stochastic::Stage> read_stoch(std::string_view text, const SmpsCore& core,
                                          std::vector<std::string>& warnings);

}  // namespace quadbound::formats
