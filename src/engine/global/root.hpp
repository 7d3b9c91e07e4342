#pragma once

// These steps run at the root, before any search.

#include "engine/global/context.hpp"

namespace quadbound::qcqp {

/// Propagates, looks for points, derives missing bounds and tests for unboundedness. It returns
/// false if that has ended the solve.
bool prepare_root(Context& context, void (*find_points)(Context&));

/// A convex model with no integers gets a local solution, and the bound of its multipliers.
void solve_convex(Context& context);

/// It returns a guess at a ray of a scaled model along which every function is linear, or none.
Point straight_ray(const Model& model, const Point& origin, const Deadline& deadline);

/// Looks for a feasible ray along which the objective falls without limit, and records it.
void try_to_prove_unbounded(Context& context);

/// It says whether a nonconvex variable has an infinite bound.
bool has_unbounded_product(const Context& context);
/// This counts integer variables too. A search may then never end.
bool has_endless_variable(const Context& context);

/// It names the unbounded variables, if they have kept the gap open or the bound uncertified.
void warn_of_infinite_bounds(Context& context);

}  // namespace quadbound::qcqp
