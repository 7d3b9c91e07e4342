#pragma once

#include <quadbound/semidefinite.hpp>

#include "io/json.hpp"

namespace quadbound::io {

/// A valid problem.
semidefinite::Problem read_conic(const Json& root);

}  // namespace quadbound::io
