#pragma once

// This is the first-order method for large programs: restarted, reflected Halpern steps, on any
// back end. It factors nothing. The host only judges the reports and steers each member.

#include "backend/resources.hpp"
#include "engine/convex/solver.hpp"

namespace quadbound::convex {

/// Programs of a batch may differ in their costs, bounds and sides.
bool have_same_matrices(const Program& left, const Program& right);

class HalpernSolver final : public Solver {
 public:
  explicit HalpernSolver(Resources resources) : resources_(std::move(resources)) {}

  /// The programs must have the same matrices. Each stops on its own.
  std::vector<Result> solve(std::span<const Program> programs, std::span<const Iterate> starts,
                            const Limits& limits) override;
  [[nodiscard]] double work() const override { return work_; }

  /// This is the work of one step on one CPU core, in nominal nanoseconds.
  static double step_work(const Program& program);
  static double step_work(const LinearProgram& program);

 private:
  Resources resources_;
  double work_ = 0;
};

}  // namespace quadbound::convex
