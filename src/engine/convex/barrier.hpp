#pragma once

// A primal-dual barrier method for local solutions, which ignores integrality. Rows enter through
// an augmented Lagrangian. That keeps the Newton system quasi-definite, and needs neither a
// feasible start nor an interior.

#include <vector>

#include "core/deadline.hpp"
#include "engine/model/model.hpp"
#include "linalg/sparse_ldl.hpp"

namespace quadbound::quadratic {

struct LocalLimits {
  double barrier;  ///< the first weight; the smaller, the nearer the end is to the start
  Index iterations;
  const Deadline& deadline;
};

struct LocalSolution {
  Point x;                          ///< in the box, but perhaps not feasible
  std::vector<double> multipliers;  ///< positive on a row's upper side
  double work = 0;                  ///< in nominal nanoseconds
};

/// Any number of threads may use it at once. The model must outlive it.
class InteriorPoint {
 public:
  explicit InteriorPoint(const Model& model);

  [[nodiscard]] LocalSolution solve(const Box& box, Point start, const LocalLimits& limits) const;
  [[nodiscard]] double bytes() const { return 16 * pattern_.factor_entries(); }

 private:
  const Model& model_;
  LdlPattern pattern_;
};

}  // namespace quadbound::quadratic
