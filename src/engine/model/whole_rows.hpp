#pragma once

// Linear rows of integers alone, whose values are multiples of a common divisor.

#include "engine/model/model.hpp"

namespace quadbound::quadratic {

/// Moves the sides of such a row inwards, to the nearest values that it can take. They cross if it
/// can take none. Coefficients that are decimals become whole first, where the box allows that.
void tighten_whole_row(Row& row, const Model& model);

/// Whether floating point computes the row without error everywhere in the model's box.
bool is_exact_row(const Quadratic& function, Interval sides, const Model& model);

}  // namespace quadbound::quadratic
