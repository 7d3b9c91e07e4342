#pragma once

#include <quadbound/polynomial.hpp>

#include "io/json.hpp"

namespace quadbound::io {

polynomial::Problem read_polynomial(const Json& root);
void write_problem(const polynomial::Problem& problem, std::string_view name, const Path& file);

}  // namespace quadbound::io
