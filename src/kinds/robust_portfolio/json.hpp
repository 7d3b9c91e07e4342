#pragma once

#include <quadbound/robust_portfolio.hpp>

#include "formats/json/json.hpp"

namespace quadbound::robust_portfolio {

/// A valid problem.
Problem read_robust_portfolio(const formats::Json& root, std::vector<std::string>& warnings);

}  // namespace quadbound::robust_portfolio
