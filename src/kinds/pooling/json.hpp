#pragma once

#include <quadbound/pooling.hpp>

#include "io/json.hpp"

namespace quadbound::io {

/// A valid problem.
pooling::Problem read_pooling(const Json& root);

}  // namespace quadbound::io
