#pragma once

// What a point and multipliers prove about a convex model, whose functions lie above their
// tangents. The multipliers are positive on a row's lower side.

#include "engine/model/convexity.hpp"
#include "engine/model/model.hpp"
#include "engine/proof/dual_bound.hpp"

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

}  // namespace quadbound::proof
