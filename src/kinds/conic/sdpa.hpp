#pragma once

#include <string>

#include <quadbound/semidefinite.hpp>

namespace quadbound::semidefinite {

/// The sparse format, .dat-s.
Problem read_sdpa(std::string text);

}  // namespace quadbound::semidefinite
