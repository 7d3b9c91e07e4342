#pragma once

#include <quadbound/stqp.hpp>

#include "io/json.hpp"

namespace quadbound::io {

/// A valid problem.
stqp::Problem read_stqp(const Json& root, int threads, std::vector<std::string>& warnings);

}  // namespace quadbound::io
