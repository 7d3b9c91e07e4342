#pragma once

#include <optional>

#include "engine/model/model.hpp"
#include "engine/proof/program_bound.hpp"

namespace quadbound::quadratic {

/// It proves that sign * objective is convex, or is so up to the rounding of its data, or is so
/// wherever the model's linear equations hold. It returns nothing if it cannot.
std::optional<proof::Convexification> convexification_of(const Model& model, int sign,
                                                         const Deadline& deadline);

}  // namespace quadbound::quadratic
