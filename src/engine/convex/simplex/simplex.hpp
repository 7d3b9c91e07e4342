#pragma once

// Clp's simplex method. Nothing that it says is trusted: bounds and infeasibility are proved
// afterwards from its multipliers.

#include <memory>
#include <vector>

#include "core/deadline.hpp"
#include "engine/proof/dual_bound.hpp"

namespace quadbound::lp {

/// Clp's status of each column and then of each row. Rows beyond its end start as basic.
using Basis = std::vector<unsigned char>;
inline constexpr unsigned char basic = 1;

inline constexpr Index no_limit = 1'000'000'000;  ///< on iterations

enum class Outcome {
  optimal,
  infeasible,  ///< proved
  unbounded,   ///< as Clp believes
  unfinished,  ///< a limit, or numerical trouble
};

struct Solution {
  Outcome outcome = Outcome::unfinished;
  proof::DualBound bound;  ///< valid under every outcome
  std::vector<double> x;   ///< finite and within the bounds, or else empty
  /// Positive on a row's lower side. For an infeasible program, the proof: at most 1 in size.
  std::vector<double> duals;
  Basis basis;
};

enum class Pivoting {
  dual,    ///< for a basis from before a change of rows or bounds
  primal,  ///< for a basis from before a change of costs
};

/// The least total violation of the rows. Its multipliers are a certificate of infeasibility.
LinearProgram with_elastic_rows(const LinearProgram& program);

/// The fewest pivots that take more than this work, in nominal nanoseconds.
Index pivots_within(double work, const LinearProgram& program);

/// For one thread. Its answers do not depend on what it has solved before.
class Simplex {
 public:
  explicit Simplex(const Deadline& deadline);
  Simplex(const Simplex&) = delete;
  Simplex& operator=(const Simplex&) = delete;
  ~Simplex();

  Solution solve(const LinearProgram& program, const Basis& start, Index iteration_limit,
                 Pivoting pivoting = Pivoting::dual);

  /// Of all solves so far, in nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }

 private:
  struct Engine;
  Solution run(const LinearProgram& program, const Basis& start, Index iteration_limit,
               Pivoting pivoting, double tolerance = 1e-9);
  bool prove_infeasible(const LinearProgram& program, Index iteration_limit, Solution& solution);

  std::unique_ptr<Engine> engine_;
  double work_ = 0;
};

}  // namespace quadbound::lp
