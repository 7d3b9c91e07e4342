#pragma once

#include <vector>

#include "qcqp/model.hpp"

namespace quadbound::qcqp {

/// 1 for 0.
double power_of_two_near(double size);

/// For each variable, a power of two near the size that it can be expected to have. Integers
/// have 1.
std::vector<double> natural_units(const Model& model);

}  // namespace quadbound::qcqp
