#pragma once

#include <quadbound/polynomial.hpp>

#include "formats/json/json.hpp"

namespace quadbound::polynomial {

Problem read_polynomial(const formats::Json& root);
void write_problem(const Problem& problem, std::string_view name, const formats::Path& file);

}  // namespace quadbound::polynomial
