#pragma once

// This file has linear programs of which few columns or rows matter. The simplex method sees a
// working set, which grows until its answer is optimal for the whole.

#include <deque>

#include "backend/resources.hpp"
#include "engine/convex/simplex/simplex.hpp"

namespace quadbound::lp {

struct Restriction {
  Restriction(const LinearProgram& whole, Basis& basis);

  LinearProgram program;
  std::vector<Index> columns;  ///< These are places in the whole program.
  std::vector<Index> rows;
};

/// The working set is what the basis does not mark as absent. The result has no bound.
Result sift(Simplex& simplex, const LinearProgram& program, Basis basis, Index iteration_limit);

/// Leaves in the working set only those columns at zero that are closest to entering the basis.
void narrow(const LinearProgram& program, Result& vertex);

/// This sifts a batch of linear programs across the threads.
class SimplexSolver final : public convex::Solver {
 public:
  explicit SimplexSolver(const Resources& resources) : resources_(resources) {}

  std::vector<Result> solve(std::span<const convex::Program> programs,
                            std::span<const convex::Iterate> starts,
                            const convex::Limits& limits) override;
  [[nodiscard]] double work() const override;

 private:
  Resources resources_;
  std::deque<Simplex> workers_;
};

struct SafeBound {
  proof::DualBound bound;  ///< It is dual feasible unless no perturbation has helped.
  Vector prices;
};

/// `sift` must have found the vertex. The bound is infinite for a program that is proved
/// infeasible, for which exact arithmetic is the last resort.
SafeBound safe_bound(Simplex& simplex, const LinearProgram& program, const Result& vertex,
                     Index iteration_limit, double exact_budget = 30 * proof::brief_effort);

}  // namespace quadbound::lp
