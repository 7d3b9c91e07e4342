#pragma once

#include <quadbound/semidefinite.hpp>

#include "formats/json/json.hpp"

namespace quadbound::semidefinite {

/// A valid problem.
Problem read_conic(const formats::Json& root);

}  // namespace quadbound::semidefinite
