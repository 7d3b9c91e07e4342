#pragma once

// Solves batches of linear programs of one pattern: by the simplex method across the threads, or
// on the back end.

#include <memory>

#include "backend/resources.hpp"
#include "engine/convex/program.hpp"
#include "engine/convex/simplex/sifting.hpp"

namespace quadbound::worst_case {

struct WarmStart {
  lp::WorkingBasis basis;
  conic::Iterate iterate;

  [[nodiscard]] double bytes() const {
    return basis.bytes() + 8 * static_cast<double>(iterate.x.size() + iterate.y.size());
  }
};

struct Task {
  LinearProgram program;
  WarmStart start;  ///< replaced by the end
  lp::Vertex answer;
};

class Programs {
 public:
  Programs(const Resources& resources, std::optional<Index> iteration_limit);

  void solve_by_simplex(std::span<Task> tasks);
  /// The answers are only near a vertex, and `infeasible` is a guess.
  void solve_on_backend(std::span<Task> tasks);
  lp::Vertex solve(LinearProgram program, WarmStart start = {});

  [[nodiscard]] lp::Simplex& simplex() { return *solvers_.front(); }
  [[nodiscard]] Index iteration_limit() const { return iteration_limit_; }
  /// So far, in nominal nanoseconds.
  [[nodiscard]] double work() const;

 private:
  Resources resources_;
  Index iteration_limit_;
  std::vector<std::unique_ptr<lp::Simplex>> solvers_;  // one for each thread
  double backend_work_ = 0;
};

}  // namespace quadbound::worst_case
