#pragma once

#include <quadbound/mean_risk.hpp>

#include "formats/json/json.hpp"

namespace quadbound::mean_risk {

/// A valid problem.
Problem read_mean_risk(const formats::Json& root, int threads);

/// For a problem from the generator. Large arrays go to .npy files beside the JSON.
void write_problem(const Problem& problem, std::string_view name, const formats::Path& file);

}  // namespace quadbound::mean_risk
