#pragma once

#include <quadbound/tsaro.hpp>

#include "formats/json/json.hpp"

namespace quadbound::tsaro {

/// A valid problem.
Problem read_tsaro(const formats::Json& root);

}  // namespace quadbound::tsaro
