#pragma once

// This file solves batches of linear programs of one pattern: by the simplex method across the
// threads, or on the back end.

#include "engine/convex/simplex/sifting.hpp"

namespace quadbound::worst_case {

struct Task {
  LinearProgram program;
  convex::Iterate start;  ///< A solve replaces it by its end.
  convex::Result answer;
};

class Programs {
 public:
  Programs(const Resources& resources, std::optional<Index> iteration_limit);

  void solve_by_simplex(std::span<Task> tasks);
  /// The answers are only near a vertex, and `infeasible` is a guess.
  void solve_on_backend(std::span<Task> tasks);
  convex::Result solve(LinearProgram program, convex::Iterate start = {});

  [[nodiscard]] const Deadline& deadline() const { return resources_.deadline; }
  [[nodiscard]] Index iteration_limit() const { return iteration_limit_; }
  /// All solves so far have taken this many nominal nanoseconds.
  [[nodiscard]] double work() const { return simplex_.work() + backend_work_; }

 private:
  Resources resources_;
  Index iteration_limit_;
  lp::SimplexSolver simplex_;
  double backend_work_ = 0;
};

}  // namespace quadbound::worst_case
