#pragma once

// This file gives each program to the engine that suits it, and to another if that one stalls.

#include <quadbound/options.hpp>

#include "backend/resources.hpp"
#include "engine/convex/solver.hpp"

namespace quadbound::convex {

enum class Engine { automatic, first_order, interior_point, simplex, admm };

/// The options must be valid.
Engine engine_as_in(const Options& options);

/// It says whether the options ask for a method that runs on the back end.
bool asks_for_first_order(const Options& options);

/// Its programs start cold. Neighbours share a batch of a first-order method where they can.
class AutomaticSolver final : public Solver {
 public:
  AutomaticSolver(const Options& options, const Resources& resources)
      : options_(options), resources_(resources) {}

  std::vector<Result> solve(std::span<const Program> programs, std::span<const Iterate> starts,
                            const Limits& limits) override;
  /// It presolves first. The limits' `accepts` sees results for the program as it is given.
  Result presolve_and_solve(const Program& program, const Limits& limits);

  [[nodiscard]] double work() const override { return work_; }

 private:
  void solve_on_backend(std::span<const Program> programs, const Limits& limits,
                        std::span<Result> answers);

  const Options& options_;
  const Resources& resources_;
  double work_ = 0;
};

}  // namespace quadbound::convex
