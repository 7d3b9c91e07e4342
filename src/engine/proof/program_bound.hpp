#pragma once

// These say what any iterate proves about a convex program, whatever its box.

#include "engine/convex/solver.hpp"
#include "engine/proof/exact_vector.hpp"

namespace quadbound::proof {

/// A curvature P need not be semidefinite itself. It is once it has gained diag(deficits), and each
/// equation's row a times a' times its penalty. Empty lists stand for zeros.
struct Convexification {
  Vector deficits;
  Vector penalties;
};

struct BoundRequest {
  /// A bound need only hold for the points that cost less, and so is at most this.
  double ceiling = infinity;
  /// A far or derived side is not leant on where that would lose more than this from the bound.
  double loss = 0;
  Effort effort;
};

struct ProgramBound {
  double value = -infinity;
  /// If not, the bound holds only to a tolerance, as in bound_to_tolerance.
  bool is_certified = false;
};

/// For a variable with no bound it tries in turn its own square, a derived bound, and an enclosure
/// of its dual equation. It falls back on a tolerance.
ProgramBound bound_of(const convex::Program& program, const Convexification& convexification,
                      const convex::Result& iterate, const BoundRequest& request);

/// It says whether the prices, or ones near them, prove that no point is feasible.
bool refutes(const convex::Program& program, const convex::Result& iterate, Effort effort);

}  // namespace quadbound::proof
