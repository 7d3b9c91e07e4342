#pragma once

// This file has the batched first-order solver for convex conic programs: ADMM with Anderson
// acceleration, on any back end. The host only judges the reports and tunes each member's penalty.

#include "backend/resources.hpp"
#include "engine/convex/first_order/pattern.hpp"

namespace quadbound::convex {

class AdmmSolver final : public Solver {
 public:
  /// All its programs must have the cones and the sparsity of `sample`.
  AdmmSolver(const Program& sample, const Resources& resources,
             LinearSolve method = LinearSolve::by_factor);

  /// One Jacobi sweep an iteration suits node relaxations. Other programs' iterates may orbit.
  void project_exactly() { pattern_.project_exactly(); }

  /// This is the work of one member's factor and so many iterations, in nominal nanoseconds.
  [[nodiscard]] double work_of(double iterations) const {
    return pattern_.loading_work() + iterations * pattern_.iteration_work();
  }

  std::vector<Result> solve(std::span<const Program> programs, std::span<const Iterate> starts,
                            const Limits& limits) override;
  [[nodiscard]] double work() const override { return work_; }

 private:
  Resources resources_;
  Pattern pattern_;
  double work_;
};

}  // namespace quadbound::convex
