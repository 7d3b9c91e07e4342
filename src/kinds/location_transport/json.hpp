#pragma once

#include <quadbound/location_transport.hpp>

#include "formats/json/json.hpp"

namespace quadbound::location_transport {

/// A valid problem.
Problem read_location_transport(const formats::Json& root);
void write_problem(const Problem& problem, std::string_view name, const formats::Path& file);

}  // namespace quadbound::location_transport
