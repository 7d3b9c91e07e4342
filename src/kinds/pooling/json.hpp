#pragma once

#include <quadbound/pooling.hpp>

#include "formats/json/json.hpp"

namespace quadbound::pooling {

/// A valid problem.
Problem read_pooling(const formats::Json& root);

}  // namespace quadbound::pooling
