#pragma once

// Gives each program to the engine that suits it: the interior-point method, or ADMM.

#include <quadbound/options.hpp>

#include "engine/convex/first_order/solver.hpp"

namespace quadbound::conic {

enum class Engine { automatic, interior_point, admm };

/// Asking for a GPU is asking for ADMM, since only that runs on one.
Engine engine_as_in(const Options& options);

struct Answers {
  std::vector<Answer> each;
  double work = 0;  ///< in nominal nanoseconds
  bool has_used_backend = false;
};

/// For programs with no curvature. Neighbours of one pattern share a batch of ADMM. Throws
/// std::bad_alloc if a program fits in memory with neither engine.
Answers solve_all(std::span<const Program> programs, const Limits& limits, const Options& options,
                  const Resources& resources);

}  // namespace quadbound::conic
