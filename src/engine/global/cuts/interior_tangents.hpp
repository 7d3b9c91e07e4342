#pragma once

// Tangents at the simplex method's own vertices need many rounds to describe thousands of cones, as
// each vertex runs to those that have none yet. Tangents at the conic program's optimum give its
// bound at once.

#include "core/deadline.hpp"
#include "engine/global/formulation/formulation.hpp"

namespace quadbound::qcqp {

/// It solves the formulation's rows, cones and convex squares by the interior-point method, and
/// returns the tangents there. It returns none if the solve would take more than the budget, and
/// adds its work, in nominal nanoseconds, to `work`.
std::vector<LinearRow> interior_tangents(const Formulation& formulation, double budget,
                                         double& work, const Deadline& deadline);

}  // namespace quadbound::qcqp
