#pragma once

#include "engine/global/context.hpp"

namespace quadbound::qcqp {

/// A guess at a ray of a scaled model along which every function is linear, or none.
Point straight_ray(const Model& model, const Point& origin, const Deadline& deadline);

/// Looks for a feasible ray along which the objective falls without limit, and records it.
void try_to_prove_unbounded(Context& context);

/// Whether a nonconvex variable has an infinite bound.
bool has_unbounded_product(const Context& context);
/// The same, or an integer variable. A search may then never end.
bool has_endless_variable(const Context& context);

/// Names the variables with an infinite bound, if they have kept the gap open or the bound
/// uncertified.
void warn_of_infinite_bounds(Context& context);

}  // namespace quadbound::qcqp
