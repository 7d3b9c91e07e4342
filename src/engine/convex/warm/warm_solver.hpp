#pragma once

#include <quadbound/options.hpp>

#include "backend/resources.hpp"
#include "engine/convex/interior/method.hpp"
#include "engine/convex/simplex/warm_simplex.hpp"
#include "engine/convex/warm/active_set.hpp"

namespace quadbound::convex {

/// It serves a sequence of like programs, and starts each where the last has ended: a linear one
/// from its basis, a quadratic one from its active set, one with cones from near its solution, and
/// a large one from its iterate. Its answers are proposals, and the caller solves a program cold if
/// it gets none, or none that it can prove.
class WarmSolver {
 public:
  /// It must be told of each program whose matrices may differ from the last one's.
  void check_matrices(const Program& program);

  std::optional<Result> propose(const Program& program, const Limits& limits,
                                const Options& options, const Resources& resources);
  /// The next program starts from this answer. A cold solve has taken `work` nominal nanoseconds.
  void learn(const Result& answer, double work);
  /// A batch has solved the next program already.
  void take_proposal(Result answer) { proposal_ = std::move(answer); }
  /// After each failure in a row, twice as many programs go without a proposal.
  void note_verdict(bool was_accepted);

 private:
  std::optional<Result> by_simplex(const Program& program, double budget, const Deadline& deadline);
  std::optional<Result> by_active_set(const Program& program, const Resources& resources);
  std::optional<Result> by_interior_point(const Program& program, const Limits& limits,
                                          const Resources& resources);

  std::uint64_t matrices_ = 0;
  std::optional<Result> proposal_;
  Result last_;
  double cold_work_ = 0;
  Index failures_ = 0;
  Index turns_to_skip_ = 0;
  bool has_tried_ = false;
  std::optional<lp::WarmSimplex> simplex_;
  std::optional<ActiveSetSolver> active_set_;
  std::unique_ptr<InteriorMethod> interior_;  // Only its plan is of use after its solve.
};

}  // namespace quadbound::convex
