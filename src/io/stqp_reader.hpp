#pragma once

#include <quadbound/stqp.hpp>

#include "io/json.hpp"

namespace quadbound::io {

/// A valid problem.
stqp::Problem read_stqp(const Json& root, int threads);

}  // namespace quadbound::io
