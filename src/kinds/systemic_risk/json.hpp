#pragma once

#include <quadbound/systemic_risk.hpp>

#include "formats/json/json.hpp"

namespace quadbound::systemic_risk {

/// A valid problem.
Problem read_systemic_risk(const formats::Json& root);
void write_problem(const Problem& problem, std::string_view name, const formats::Path& file);

}  // namespace quadbound::systemic_risk
