#pragma once

// Probes are linear programs with the same rows. The simplex method takes them one by one. A batch
// of the first-order method takes them all at once, on the back end, and any iterate gives a bound.

#include "engine/global/context.hpp"

namespace quadbound::qcqp {

struct Probe {
  Box box;      ///< If it is empty, the program keeps its own.
  Vector cost;  ///< So it does here. Other costs come with no constant.
};

struct ProbeEnd {
  double bound = -infinity;  ///< It is proven, and is infinite for an empty box.
  Vector x;                  ///< It may miss the rows, and is empty after a failure.
  bool is_near_optimal = false;
};

class ProbeBatch {
 public:
  /// The program must outlive it.
  ProbeBatch(const Context& context, const LinearProgram& program)
      : context_(context), program_(program) {}

  /// It says whether a batch of so many beats the simplex method, which takes `simplex_work` for
  /// each. With `--engine first-order` it always does, if the program suits.
  [[nodiscard]] bool pays(Index count, double simplex_work) const;
  /// So many probes fit into one batch.
  [[nodiscard]] Index width() const;

  /// All start from the point and the prices, and one stops when its bound reaches the target.
  std::vector<ProbeEnd> solve(std::span<const Probe> probes, Values x, Values prices,
                              double target = infinity);

  /// It is in nominal nanoseconds, at the back end's speed.
  [[nodiscard]] double work() const { return work_; }

 private:
  [[nodiscard]] double host_work() const;

  const Context& context_;
  const LinearProgram& program_;
  double work_ = 0;
};

}  // namespace quadbound::qcqp
