#pragma once

// The files of the worst-case family. Readers return valid problems, and writers need dense arrays.

#include <quadbound/quadbound.hpp>

#include "io/json.hpp"

namespace quadbound::io {

wclo::Problem read_wclo(const Json& root);
systemic_risk::Problem read_systemic_risk(const Json& root);
tsaro::Problem read_tsaro(const Json& root);
location_transport::Problem read_location_transport(const Json& root);

void write_problem(const systemic_risk::Problem& problem, std::string_view name, const Path& file);
void write_problem(const location_transport::Problem& problem, std::string_view name,
                   const Path& file);

}  // namespace quadbound::io
