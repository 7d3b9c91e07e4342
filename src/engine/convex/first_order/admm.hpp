#pragma once

// The batched first-order solver for convex conic programs: ADMM with Anderson acceleration, on
// any back end. The host only judges the reports and tunes each member's penalty.

#include <span>
#include <vector>

#include "backend/resources.hpp"
#include "engine/convex/first_order/pattern.hpp"

namespace quadbound::conic {

struct Limits {
  Index iterations = 10'000;
  /// On the relative residuals and the relative gap.
  double tolerance = 1e-6;
  /// A member stops when its bound reaches this,
  double target = infinity;
  /// and also when what it can still gain is below this share of its distance from the target.
  double patience = 0;
  /// A gap that is small enough, whatever the objective.
  double absolute = 0;
};

enum class Outcome {
  solved,      ///< to the tolerance
  on_target,   ///< the bound has reached the target
  off_target,  ///< it will not
  /// `y` is the certificate. It is a proof if the bound is infinite, and holds to the tolerance
  /// otherwise.
  infeasible,
  unbounded,  ///< `x` is a ray, to the tolerance
  cut_short,  ///< by the iteration limit or the deadline
  failed,     ///< the iterate is not finite
};

struct Answer {
  Outcome outcome = Outcome::cut_short;
  /// Proven, whatever the outcome. Minus infinity unless all variables have finite bounds.
  double bound = -infinity;
  /// Of the last iterate, which is feasible only to its residuals.
  double objective = infinity;
  double dual_value = -infinity;
  Iterate iterate;  ///< the start, unless a finite iterate was reached
  Index iterations = 0;
  Index dependent_columns = 0;  ///< that the interior-point method has removed
  double doubt = 0;             ///< That method's point may gain this much from its residuals.
};

class Solver {
 public:
  /// For programs with the cones and the sparsity of `sample`. Throws std::bad_alloc, as `solve`
  /// does, if not even one member fits in memory.
  Solver(const Program& sample, const Resources& resources);

  /// One Jacobi sweep an iteration suits node relaxations. On other programs it can keep the
  /// iterates in orbit.
  void project_exactly() { pattern_.project_exactly(); }

  /// `starts` is empty, or has one iterate for each program.
  std::vector<Answer> solve(std::span<const Program> programs, std::span<const Iterate> starts,
                            const Limits& limits);

  /// Of all solves so far, in nominal nanoseconds on one CPU core.
  [[nodiscard]] double work() const { return work_; }

 private:
  Resources resources_;
  Pattern pattern_;
  double work_;
};

}  // namespace quadbound::conic
