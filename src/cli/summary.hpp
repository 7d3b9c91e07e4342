#pragma once

// Problems and results in words, for a person.

#include <optional>
#include <string>

#include "io/result_json.hpp"

namespace quadbound::cli {

/// "-" if unknown.
std::string show_value(std::optional<double> value);
std::string show_gap(std::optional<double> gap);

/// One line on a valid problem's size.
std::string describe(const stqp::Problem& problem);

std::string summarise(const io::StqpReport& report);

}  // namespace quadbound::cli
