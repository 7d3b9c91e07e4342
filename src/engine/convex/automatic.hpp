#pragma once

// This file gives each program to the engine that suits it: the interior-point method, or ADMM.

#include <quadbound/options.hpp>

#include "engine/convex/first_order/admm.hpp"

namespace quadbound::convex {

enum class Engine { automatic, interior_point, admm };

/// Asking for a GPU is asking for ADMM, since only that runs on one.
Engine engine_as_in(const Options& options);

/// Its programs have no curvature, and start cold. Neighbours of one pattern share a batch of ADMM.
class AutomaticSolver final : public Solver {
 public:
  AutomaticSolver(const Options& options, const Resources& resources)
      : options_(options), resources_(resources) {}

  std::vector<Result> solve(std::span<const Program> programs, std::span<const Iterate> starts,
                            const Limits& limits) override;
  [[nodiscard]] double work() const override { return work_; }

 private:
  const Options& options_;
  const Resources& resources_;
  double work_ = 0;
};

}  // namespace quadbound::convex
