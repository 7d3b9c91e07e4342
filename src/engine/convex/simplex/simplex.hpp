#pragma once

// This file has Clp's simplex method. Nothing that it says is trusted: bounds and infeasibility are
// proved afterwards from its multipliers.

#include <memory>
#include <vector>

#include "core/deadline.hpp"
#include "engine/convex/solver.hpp"

namespace quadbound::lp {

using convex::Basis, convex::Outcome, convex::Result;

inline constexpr Index no_limit = 1'000'000'000;  ///< No solve takes so many iterations.

enum class Pivoting {
  dual,    ///< This suits a basis from before a change of rows or bounds.
  primal,  ///< This suits a basis from before a change of costs.
};

/// It minimises the rows' total violation. Its multipliers certify infeasibility.
LinearProgram with_elastic_rows(const LinearProgram& program);

/// It returns the fewest pivots that take more than this work, in nominal nanoseconds.
Index pivots_within(double work, const LinearProgram& program);

/// It serves one thread. Its answers do not depend on what it has solved before.
class Simplex {
 public:
  explicit Simplex(const Deadline& deadline);
  Simplex(const Simplex&) = delete;
  Simplex& operator=(const Simplex&) = delete;
  ~Simplex();

  /// The point is finite and within its bounds, or else empty. The outcome is `infeasible` only
  /// with a proof, whose prices are at most 1 in size.
  Result solve(const LinearProgram& program, const Basis& start, Index iteration_limit,
               Pivoting pivoting = Pivoting::dual);

  /// All solves so far have taken this many nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }
  [[nodiscard]] const Deadline& deadline() const { return deadline_; }

 private:
  struct Engine;
  Result run(const LinearProgram& program, const Basis& start, Index iteration_limit,
             Pivoting pivoting, double tolerance = 1e-9);
  bool prove_infeasible(const LinearProgram& program, Index iteration_limit, Result& solution);

  std::unique_ptr<Engine> engine_;
  const Deadline& deadline_;
  double work_ = 0;
};

}  // namespace quadbound::lp
