#pragma once

#include <quadbound/stochastic.hpp>

#include "formats/json/json.hpp"

namespace quadbound::stochastic {

/// It leaves the problem to be validated.
Problem read_stochastic(const formats::Json& root);

}  // namespace quadbound::stochastic
