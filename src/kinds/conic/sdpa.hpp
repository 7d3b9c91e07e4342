#pragma once

#include <string>

#include <quadbound/semidefinite.hpp>

namespace quadbound::io {

/// The sparse format, .dat-s.
semidefinite::Problem read_sdpa(std::string text);

}  // namespace quadbound::io
