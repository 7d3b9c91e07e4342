#pragma once

// Problems and results in words, for a person.

#include <optional>
#include <string>

#include "cli/lines.hpp"

namespace quadbound::cli {

/// "-" if unknown.
std::string show_value(std::optional<double> value);
std::string show_gap(std::optional<double> gap);

/// The first few entries that are not zero.
std::string show_nonzeros(const std::vector<double>& values,
                          const std::function<std::string(Index)>& name_of);

/// The few that pay least, by name.
std::string show_defaults(const systemic_risk::Problem& problem,
                          const systemic_risk::Solution& solution);

/// A route, or else the edges that are chosen.
std::string show_edges(const mean_risk::Graph& graph, const mean_risk::Result& result);

/// One line on a valid problem's size.
std::string describe(const io::AnyProblem& problem);

std::string summarise(const front::Problem& problem, const front::Answer& answer);

}  // namespace quadbound::cli
