#pragma once

#include "engine/model/model.hpp"

namespace quadbound::quadratic {

/// It returns the same model with quadratic rows for its second-order cones, and with matrices of
/// variables. An entry that is not just a variable becomes a new one, after the model's own.
Model without_cones(Model model);

/// It returns the point with those new variables.
Point lifted(const Model& model, Point x);

bool has_semidefinite_cone(const Model& model);

}  // namespace quadbound::quadratic
