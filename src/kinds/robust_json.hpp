#pragma once

// The problem files of the robust family. Each reader gives a valid problem.

#include <quadbound/adjustable.hpp>
#include <quadbound/robust_least_squares.hpp>
#include <quadbound/robust_portfolio.hpp>
#include <quadbound/robust_qp.hpp>

#include "io/json.hpp"

namespace quadbound::io {

robust_qp::Problem read_robust_qp(const Json& root);
robust_least_squares::Problem read_robust_least_squares(const Json& root);
robust_portfolio::Problem read_robust_portfolio(const Json& root,
                                                std::vector<std::string>& warnings);
adjustable::Problem read_adjustable(const Json& root);

}  // namespace quadbound::io
