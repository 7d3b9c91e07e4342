#pragma once

#include "engine/global/context.hpp"
#include "engine/global/formulation/formulation.hpp"

namespace quadbound::qcqp {

/// It gives each product of the model a column, on the context's box. Convex forms become sums of
/// squares, and rows that bound a second-order cone become a small cone for each square. A square
/// that a binary variable switches off gets its perspective.
Formulation lift(const Context& context);

}  // namespace quadbound::qcqp
