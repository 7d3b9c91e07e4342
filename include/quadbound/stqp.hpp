#pragma once

/// Standard quadratic programs on a scenario tree:
///
///     optimise  x'Ax + a'x + sum over nodes of p (2 y'B h + y'C y + c'y)
///
/// where h stacks the decisions above a node, x first. On each path from the root to a leaf the
/// decisions are nonnegative and sum to 1. Quadratic forms have no factor 1/2, and a matrix that
/// is not symmetric stands for its symmetric part.

#include <cstdint>
#include <filesystem>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::stqp {

/// The K nodes of one stage after the first, each with n decisions.
struct Stage {
  Array B;  ///< K x n x (number of decisions above)
  Array C;  ///< K x n x n
  Array c;  ///< K x n; optional
  /// Unconditional. If empty, each parent's probability is split evenly.
  std::vector<double> probabilities;
  /// Indices into the stage before. Empty in the second stage.
  std::vector<std::int64_t> parent;
};

/// No stages is the deterministic problem; one is the two-stage problem.
struct Problem {
  Sense sense = Sense::min;
  Array A;  ///< n1 x n1
  Array a;  ///< n1; optional
  std::vector<Stage> stages;
};

struct Solution {
  std::vector<double> x;
  std::vector<Array> y;  ///< K x n for each stage
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
};

/// The best point and a proven bound, until the gap closes or a limit is reached.
///
/// Methods: "auto"; its searches one at a time, "dnn-search", "envelope-search" and
/// "support-search"; points alone, "fw", "pfw", "pfw-multistart" and "recourse"; bounds,
/// "closed-form", "envelope", "dnn", "dnn-full", "wait-and-see" and "dissection".
///
/// Throws InputError for a bad problem or option, and ResourceError for a missing device.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// The same from a feasible point. Any other is an InputError.
QUADBOUND_API Result solve(const Problem& problem, const Options& options, const Solution& start);

/// One named bound, with no branching. "auto" is the best of "envelope" and "dnn".
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

/// Its violation is how far a decision is negative, or a path's sum is from 1.
using quadbound::Evaluation;

/// Recomputes a solution's value and feasibility from the problem alone.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

/// Reads a JSON problem or a DIMACS graph (.clq), gzipped or not.
QUADBOUND_API Problem read(const std::filesystem::path& file);

}  // namespace quadbound::stqp
