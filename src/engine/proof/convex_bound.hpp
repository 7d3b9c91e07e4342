#pragma once

// These say what multipliers prove about a convex model or a conic program.

#include "engine/convex/solver.hpp"
#include "engine/model/convexity.hpp"
#include "engine/model/model.hpp"
#include "engine/proof/dual_bound.hpp"
#include "linalg/dense.hpp"

namespace quadbound::proof {

struct ConvexProblem {
  const quadratic::Model& model;
  const quadratic::Convexity& convexity;
  const quadratic::Box& box;
};

/// For variables with no bounds it tries strong convexity, then exact multipliers, and last a
/// tolerance, which shows as a dual residual. It tries harder if the bound stays below the target.
DualBound convex_bound(const ConvexProblem& problem, Values x, Values multipliers, double target,
                       const Deadline& deadline = no_deadline);

bool proves_infeasible(const ConvexProblem& problem, Values x, Values multipliers,
                       const Deadline& deadline = no_deadline);

/// It returns the rows' prices, with those of each cone moved into its dual. With these, a cone's
/// rows count as equations at its apex.
Vector safe_prices(const convex::Program& program, Values y, const Deadline& deadline);

/// These two need a finite box.
double proven_bound(const convex::Program& program, Values y,
                    const Deadline& deadline = no_deadline);
bool proves_infeasible(const convex::Program& program, Values y,
                       const Deadline& deadline = no_deadline);

/// For any box, with exact arithmetic where a variable has an infinite bound.
bool proves_infeasible_exactly(const convex::Program& program, Values y,
                               const Deadline& deadline = no_deadline);

/// It is no proof: where the box has no side, it is taken to end at twice the size of the iterate's
/// entry. It returns minus infinity unless each such residual is small beside its own terms.
double bound_to_tolerance(convex::Program program, const convex::Iterate& iterate,
                          const Deadline& deadline = no_deadline);

}  // namespace quadbound::proof
