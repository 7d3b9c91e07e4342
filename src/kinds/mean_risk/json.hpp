#pragma once

#include <quadbound/mean_risk.hpp>

#include "io/json.hpp"

namespace quadbound::io {

/// A valid problem.
mean_risk::Problem read_mean_risk(const Json& root, int threads);

/// For a problem from the generator. Large arrays go to .npy files beside the JSON.
void write_problem(const mean_risk::Problem& problem, std::string_view name, const Path& file);

}  // namespace quadbound::io
