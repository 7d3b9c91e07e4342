#pragma once

// This file has a primal-dual barrier method for local solutions, which ignores integrality. Rows
// enter through an augmented Lagrangian. That keeps the Newton system quasi-definite, and needs
// neither a feasible start nor an interior.

#include "core/deadline.hpp"
#include "engine/convex/solver.hpp"
#include "engine/model/model.hpp"
#include "linalg/sparse_ldl.hpp"

namespace quadbound::quadratic {

struct LocalLimits {
  double barrier;  ///< This is the first weight; the smaller, the nearer the end is to the start.
  Index iterations;
  const Deadline& deadline;
};

/// Any number of threads may use it at once. The model must outlive it.
class BarrierSolver {
 public:
  explicit BarrierSolver(const Model& model, const Deadline& deadline = no_deadline);

  /// The point is in the box, but need not be feasible.
  [[nodiscard]] convex::Result solve(const Box& box, Point start, const LocalLimits& limits) const;
  [[nodiscard]] double work_of(const convex::Result& result) const;
  [[nodiscard]] double bytes() const { return 16 * pattern_.factor_entries(); }

 private:
  const Model& model_;
  LdlPattern pattern_;
};

}  // namespace quadbound::quadratic
