#pragma once

#include <string>
#include <utility>
#include <vector>

#include "front/answer.hpp"

namespace quadbound::cli {

/// Labels and texts.
using Lines = std::vector<std::pair<std::string, std::string>>;

/// The solution, for a person. The answer must have one.
Lines solution_lines(const front::Problem& problem, const front::Answer& answer);

}  // namespace quadbound::cli
