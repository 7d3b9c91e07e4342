#pragma once

#include <quadbound/deleveraging.hpp>

#include "io/json.hpp"

namespace quadbound::io {

/// A valid problem.
deleveraging::Problem read_deleveraging(const Json& root);

/// Its arrays must be dense.
void write_deleveraging(const deleveraging::Problem& problem, std::string_view name,
                        const Path& file);

}  // namespace quadbound::io
