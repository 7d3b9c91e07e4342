#pragma once

// These steps run at the root, before any search.

#include "engine/global/context.hpp"
#include "engine/global/linear_bound.hpp"

namespace quadbound::qcqp {

/// Propagates, looks for points, derives missing bounds and tests for unboundedness. It returns
/// false if that has ended the solve.
bool prepare_root(Context& context, const LinearRelaxation& relaxation,
                  void (*find_points)(Context&));

/// It solves the linear relaxation on the context's box, and starts a local search from its point.
convex::Result bound_linearly(Context& context, const LinearRelaxation& relaxation,
                              LinearNode& root);

/// Alternates that with tightening the box, for as long as it pays.
void tighten_root(Context& context, const LinearRelaxation& relaxation, LinearNode& root);

/// A convex model with no integers gets a local solution, and the bound of its multipliers.
void solve_convex(Context& context, const LinearRelaxation& relaxation);

/// It replaces infinite bounds in the context's box, where the relaxation has finite ones.
void derive_missing_bounds(Context& context, const LinearRelaxation& relaxation);

/// Tightens the nonconvex variables in the context's box, for up to `budget` nominal nanoseconds.
/// It returns the work.
double tighten_by_optimisation(Context& context, const LinearRelaxation& relaxation,
                               const LinearNode& root, double budget);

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
