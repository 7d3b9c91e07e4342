#pragma once

#include <quadbound/robust_least_squares.hpp>

#include "formats/json/json.hpp"

namespace quadbound::robust_least_squares {

/// A valid problem.
Problem read_robust_least_squares(const formats::Json& root);

}  // namespace quadbound::robust_least_squares
