#pragma once

// A result in words, for a person.

#include "front/answer.hpp"

namespace quadbound::cli {

using kinds::show_value;
/// "-" if unknown.
std::string show_gap(std::optional<double> gap);

std::string summarise(const front::Problem& problem, const front::Answer& answer);

}  // namespace quadbound::cli
