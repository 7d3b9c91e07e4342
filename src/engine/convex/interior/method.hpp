#pragma once

// This is the interior-point method: one program with no curvature, on the host, to high accuracy.

#include "engine/convex/interior/normal_matrix.hpp"
#include "engine/convex/solver.hpp"

namespace quadbound::convex {

class InteriorMethod {
 public:
  /// The program must outlive it.
  explicit InteriorMethod(const Program& program, const Deadline& deadline);
  InteriorMethod(const InteriorMethod&) = delete;
  InteriorMethod& operator=(const InteriorMethod&) = delete;

  /// The iteration work is in nominal nanoseconds.
  [[nodiscard]] double iteration_work() const;
  [[nodiscard]] double bytes() const;

  /// It may be called only once.
  Result solve(const Limits& limits, const Host& host);

 private:
  const Program& program_;
  StandardForm form_;
  NormalMatrix matrix_;
};

}  // namespace quadbound::convex
