#pragma once

#include <vector>

#include "engine/convex/program.hpp"

namespace quadbound::convex {

/// The weights of the variables and then of the rows. They are the squares of the factors that
/// would equilibrate the program, and are alike within a cone.
std::vector<double> equilibrating_weights(const Program& program);

}  // namespace quadbound::convex
