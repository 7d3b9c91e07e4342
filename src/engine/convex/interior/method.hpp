#pragma once

// This is the interior-point method: one program, on the host, to high accuracy.

#include "engine/convex/interior/newton_pattern.hpp"

namespace quadbound::convex {

class InteriorMethod {
 public:
  /// It only plans, and may not even do that if an iteration would take far more than `most_work`.
  /// The program must outlive it. It may take over the plan of an `earlier` one.
  InteriorMethod(const Program& program, const Deadline& deadline, double most_work = infinity,
                 StandardForm::Scale scale = StandardForm::Scale::typical,
                 InteriorMethod* earlier = nullptr);
  InteriorMethod(const InteriorMethod&) = delete;
  InteriorMethod& operator=(const InteriorMethod&) = delete;

  /// The work is in nominal nanoseconds. Both are infinite if there is no plan.
  [[nodiscard]] double iteration_work() const;
  [[nodiscard]] double bytes() const;

  /// It needs a plan. If it throws, then the answer has the best that was reached. Given the
  /// solution of a like program, it follows only the path from `near` that.
  void solve(const Limits& limits, const Host& host, Result& answer, const Iterate* near = nullptr);
  /// The last result has missed its tolerances by this factor.
  [[nodiscard]] double error() const { return error_; }

 private:
  const Program& program_;
  StandardForm form_;
  NewtonPattern pattern_;
  double error_ = infinity;
};

}  // namespace quadbound::convex
