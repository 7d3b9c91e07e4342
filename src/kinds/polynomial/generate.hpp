#pragma once

#include <quadbound/polynomial.hpp>

#include "core/numbers.hpp"

namespace quadbound::polynomial {

/// Marandi's (3.11), with the weight 1 / N, steers x' = x^2 - u from 1 back to 1 in N steps.
Problem optimal_control(Index steps);

}  // namespace quadbound::polynomial
