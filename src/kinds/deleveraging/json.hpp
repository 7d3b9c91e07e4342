#pragma once

#include <quadbound/deleveraging.hpp>

#include "formats/json/json.hpp"

namespace quadbound::deleveraging {

/// A valid problem.
Problem read_deleveraging(const formats::Json& root);

/// Its arrays must be dense.
void write_problem(const Problem& problem, std::string_view name, const formats::Path& file);

}  // namespace quadbound::deleveraging
