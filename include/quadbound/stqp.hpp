#pragma once

/// Standard quadratic programs on a scenario tree:
///
///     optimise  x'Ax + a'x + sum over nodes of p (2 y'B h + y'C y + c'y)
///
/// where h stacks the decisions above a node, x first. On each path from the root to a leaf the
/// decisions are nonnegative and sum to 1. Quadratic forms have no factor 1/2, and a matrix that
/// is not symmetric stands for its symmetric part.
///
/// Bounds and rows may limit the decisions further. A limit is one number for all, a vector, or in
/// a later stage a row for each node. One of 1e20 or more in size is no limit.

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/conflict.hpp>
#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

namespace quadbound::stqp {

/// lower <= A v <= upper, where v stacks the decisions down to a node, its own last.
struct Rows {
  Array A;  ///< m x length of v, or a stack of K; optional
  Array lower;
  Array upper;
  std::vector<std::string> names;  ///< optional
};

/// The K nodes of one stage after the first, each with n decisions.
struct Stage {
  Array B;  ///< K x n x (number of decisions above)
  Array C;  ///< K x n x n
  Array c;  ///< K x n; optional
  /// Unconditional. If empty, each parent's probability is split evenly.
  std::vector<double> probabilities;
  /// Indices into the stage before. Empty in the second stage.
  std::vector<std::int64_t> parent;
  Array lower = {};
  Array upper = {};
  Rows rows = {};
  std::vector<std::string> names = {};  ///< n; optional
};

/// No stages is the deterministic problem; one is the two-stage problem.
struct Problem {
  Sense sense = Sense::min;
  Array A;  ///< n1 x n1
  Array a;  ///< n1; optional
  std::vector<Stage> stages;
  Array lower = {};
  Array upper = {};
  Rows rows = {};
  std::vector<std::string> names = {};  ///< n1; optional
};

struct Solution {
  std::vector<double> x;
  std::vector<Array> y;            ///< K x n for each stage
  std::vector<double> costs = {};  ///< the objective in each scenario, if there are any
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
};

/// The best point and a proven bound, until the gap closes or a limit is reached.
///
/// Methods: "auto"; its searches one at a time, "dnn-search", "envelope-search" and
/// "support-search"; points alone, "fw", "pfw", "pfw-multistart" and "recourse"; bounds,
/// "closed-form", "envelope", "dnn", "dnn-full", "wait-and-see" and "dissection". With limits,
/// all but "envelope-search", "support-search", "pfw", "pfw-multistart", "recourse" and "dnn-full".
/// The status can then be `infeasible`, and a warning names the limits that clash.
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

/// Its violation is how far a decision is negative, a path's sum is from 1, or a limit is missed.
using quadbound::Evaluation;

/// Recomputes a solution's value and feasibility from the problem alone.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

/// For an infeasible problem, a minimal set of rows and bounds that clash. Of the options, the
/// limits, the threads and the stop count.
QUADBOUND_API Conflict explain(const Problem& problem, const Options& options = {});

/// One page of static HTML about a result. A result of another problem is an InputError.
QUADBOUND_API std::string report(const Problem& problem, const Result& result);

/// Reads a JSON problem or a DIMACS graph (.clq), gzipped or not.
QUADBOUND_API Problem read(const std::filesystem::path& file);

/// New numbers for a later stage, in the shapes that it has. What is empty stays as it is.
struct StageUpdate {
  Array B;
  Array C;
  Array c;
  std::vector<double> probabilities;
  Array lower;
  Array upper;
  Array row_lower;
  Array row_upper;
};

/// The same for the first stage, and for as many of the later ones as are listed.
struct Update {
  Array A;
  Array a;
  Array lower;
  Array upper;
  Array row_lower;
  Array row_upper;
  std::vector<StageUpdate> stages;
};

/// It solves one tree again and again as its numbers change. It starts from its last point and
/// from its last relaxation's iterate, and keeps its GPU open, with its memory. It serves one
/// thread at a time.
class QUADBOUND_API Solver {
 public:
  /// It shares the problem's arrays, and so the memory of a view must outlive it.
  explicit Solver(Problem problem);
  Solver(Solver&& other) noexcept;
  Solver& operator=(Solver&& other) noexcept;
  ~Solver();

  /// A bad update is an InputError, and changes nothing.
  void update(const Update& changes);
  Result solve(const Options& options = {});
  [[nodiscard]] const Problem& problem() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace quadbound::stqp
