#pragma once

/// Stochastic programs with recourse. A core model has the variables and rows of one path through a
/// scenario tree, and each node of the tree changes some of its numbers. The objective is the
/// expected cost of a path. A change also holds in the nodes below, unless they make their own.

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <quadbound/communicator.h>
#include <quadbound/qcqp.hpp>

namespace quadbound::stochastic {

enum class Entry {
  cost,         ///< of `variable`, or of its product with `partner`
  coefficient,  ///< the same in `row`
  side,         ///< both sides of an equation `row`, or the only side of an inequality
  row_lower,
  row_upper,
  lower,  ///< a bound of `variable`
  upper,
  constant,  ///< of the objective
};

/// One number of the core becomes offset + factor * value.
struct Change {
  Entry entry = Entry::cost;
  std::int64_t row = -1;  ///< The core's `constraints` come before its `rows`.
  std::int64_t variable = -1;
  std::int64_t partner = -1;
  std::vector<double> values;       ///< one for each node, or for each of `nodes`
  std::vector<std::int64_t> nodes;  ///< optional; they must rise
  double factor = 1;
  double offset = 0;
};

/// Numbers that are drawn together, and independently of everything else.
struct Block {
  enum class Distribution {
    discrete,   ///< Its outcomes stand in the place of nodes.
    uniform,    ///< parameters: the least and the most
    normal,     ///< parameters: the mean and the variance
    lognormal,  ///< parameters: the mean and the variance of the logarithm
  };

  /// They have no values if the distribution is continuous, and all take the same draw.
  std::vector<Change> changes;
  std::vector<double> probabilities;  ///< If empty, the outcomes are equally likely.
  Distribution distribution = Distribution::discrete;
  std::vector<double> parameters;
};

/// A row or a term of the objective belongs to the latest stage that has one of its variables or
/// changes it.
struct Stage {
  /// The variables that are decided here. Those that no stage lists belong to the last.
  std::vector<std::int64_t> variables;
  std::vector<Change> changes;
  /// Unconditional. If empty, each parent's probability is split evenly.
  std::vector<double> probabilities;
  /// Indices into the stage before. It may be empty if that has one node, or if each of its nodes
  /// has one child.
  std::vector<std::int64_t> parent;
  /// Each node is repeated for every combination of their outcomes.
  std::vector<Block> blocks;
};

/// The objective becomes (1 - weight) times the mean, plus weight times the mean of the worst
/// 1 - level of the outcomes.
struct Cvar {
  double weight = 0;
  double level = 0.95;
};

struct Problem {
  qcqp::Problem core;
  std::vector<Stage> stages;  ///< The first has one node. There must be at least two.
  Cvar cvar;
};

/// It says which scenarios were drawn.
struct Sample {
  std::int64_t size = 0;
  std::uint64_t seed = 0;
};

/// Each stage has its variables in the core's order.
struct Solution {
  std::vector<double> x;
  std::vector<Array> y;       ///< nodes x variables, for each later stage
  std::vector<double> costs;  ///< the objective in each scenario
  std::optional<Sample> sample;
};

struct Result : Summary {
  Solution solution;  ///< empty when there is no `objective`
  /// With several ranks, the numbers of the nodes that this rank's `y` has in each later stage.
  std::vector<std::vector<std::int64_t>> own_nodes;
};

/// The best plan and a proven bound, until the gap closes or a limit is reached.
///
/// Methods: "auto", "decomposition" and "expansion". Options::planning has further questions.
///
/// Throws InputError for a bad problem or option, and ResourceError for a missing device.
QUADBOUND_API Result solve(const Problem& problem, const Options& options = {});

/// The same, with the second stage split evenly over the ranks. Each gives the whole problem.
QUADBOUND_API Result solve(const Problem& problem, const quadbound_communicator& ranks,
                           const Options& options = {});

/// All that `solve` proves before it branches.
QUADBOUND_API Result bound(const Problem& problem, const Options& options = {});

/// `solve` with a point in hand. One that is not feasible is left out, with a warning.
QUADBOUND_API Result solve_from(const Problem& problem, const Solution& start,
                                const Options& options = {});

/// Recomputes a solution's value and feasibility from the problem alone.
QUADBOUND_API Evaluation evaluate(const Problem& problem, const Solution& solution);

/// For an infeasible problem, a minimal set of rows and bounds that clash. Of the options, the
/// limits, the threads and the stop count.
QUADBOUND_API Conflict explain(const Problem& problem, const Options& options = {});

/// One page of static HTML about a result. A result of another problem is an InputError.
QUADBOUND_API std::string report(const Problem& problem, const Result& result);

/// Reads a .json file, or an SMPS model by any of its files. Where a file can be read in more than
/// one way, the choice is added to `warnings`.
QUADBOUND_API Problem read(const std::filesystem::path& file,
                           std::vector<std::string>* warnings = nullptr);

/// New numbers for a stage. What is empty stays as it is.
struct StageUpdate {
  std::vector<std::vector<double>> values;  ///< for each of its `changes`, as many as before
  std::vector<double> probabilities;
};

struct Update {
  qcqp::Update core;                ///< A node's change still takes the place of the core's number.
  std::vector<StageUpdate> stages;  ///< from the first stage on, for as many as are listed
};

/// It solves one problem again and again as its numbers change. It starts from its last plan, keeps
/// its cuts or an expanded model's factors where they still hold, and keeps its GPU open, with its
/// memory. It serves one thread at a time.
class QUADBOUND_API Solver {
 public:
  /// It shares the core's arrays, and so the memory of a view must outlive it.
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

}  // namespace quadbound::stochastic
