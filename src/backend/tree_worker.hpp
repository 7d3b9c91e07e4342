#pragma once

// A worker does all the loops over the scenarios of one tree. The blocks go to its device once,
// plans and iterates stay there, and what comes back does not grow with the leaves.

#include <array>
#include <functional>
#include <span>

#include "backend/dnn_batch.hpp"
#include "backend/kernels/closed_form.hpp"
#include "backend/kernels/scenario_search.hpp"

namespace quadbound {

/// This names one of the starting plans of kernels::DrawShares.
struct StartRule {
  Index start = 0;
  std::vector<std::uint64_t> seeds;  ///< Each stage has one of these.
  std::vector<Index> first_nodes;
};

struct DescentLimits {
  double tolerance;  ///< It limits the Frank-Wolfe gap.
  Index sweeps;
};

struct Descended {
  Index plan = 0;
  double value = infinity;  ///< It is infinite if no sweep was finished.
};

/// It takes the children's summary, may move the root's shares, and says whether to go on.
using RootStep = std::function<bool(Values children, std::span<double> shares)>;

using ClosedForms = std::array<double, kernels::closed_form_count>;
using SlopeRange = kernels::SlopeRange<double>;

/// Each query asks for the slopes of the leaves below one node, as in kernels::ScenarioSearch.
/// Queries about the same node should be neighbours, since they then share their work.
struct SlopeQueries {
  std::span<const Index> parents;
  Values paths;   ///< Each query has the decisions above the leaves, and the mass.
  double budget;  ///< The search in one leaf ends after about this much work.
  /// If it is given, the host runs it once while the device works.
  std::function<void()> meanwhile;
};

/// It asks the leaves of a tree with limits to respond, as in kernels::RespondWithinLimits.
struct LimitedQuery {
  Plan upper;  ///< These are the stages above the leaves.
  StoredPlan anchor;
  Index restarts;
  Index seed;
  Index first_leaf;  ///< This is the number of the worker's first leaf among all.
};

struct LimitedResponse {
  StoredPlan plan;
  Vector sums;    ///< Each parent of leaves has a row. It is empty if the deadline passed.
  Vector misses;  ///< Each leaf has one, if any leaf has no point.
};

/// It asks for the optima of some paths of a tree with limits, as in kernels::SearchPaths.
struct PathQuery {
  std::span<const Index> leaves;
  Values forms;
  Values ranges;
  double tolerance;
  double budget;  ///< The search in one path ends after about this much work.
};

/// Plans that are passed in must be the worker's own.
class TreeWorker {
 public:
  virtual ~TreeWorker() = default;

  virtual StoredPlan store(const Plan& plan) = 0;
  virtual Plan fetch(const StoredPlan& plan) = 0;
  virtual StoredPlan draw_start(const StartRule& rule) = 0;
  /// It completes the stages above the leaves with the leaves' best response. A leaf that the
  /// deadline leaves out takes its first decision.
  virtual StoredPlan respond(const Plan& upper, double budget, const Deadline& deadline) = 0;

  virtual LimitedResponse respond_within_limits(const LimitedQuery& query,
                                                const Deadline& deadline) = 0;
  /// Each of the leaves gets a row. The result is empty if the deadline passed.
  virtual Vector search_paths(const PathQuery& query, const Deadline& deadline) = 0;

  /// It runs sweeps of kernels::NodeDescent from every plan, and leaves the best end point in its
  /// plan's place. The other plans may or may not have moved. All are feasible however it ends.
  virtual Descended descend(std::span<StoredPlan> plans, DescentLimits limits,
                            const Deadline& deadline) = 0;
  /// A root that has further children in other processes sweeps only the later stages. No step
  /// follows a sweep that the deadline cut short.
  virtual void descend_below_root(StoredPlan& plan, double tolerance, const Deadline& deadline,
                                  const RootStep& step) = 0;

  /// It returns what the root's children send in kernels::SumTangents, if it has any.
  virtual Vector sum_tangents(const StoredPlan& plan) = 0;
  /// These are weighted sums over the leaves. `of_leaves` is empty, or gets each leaf's bound (8).
  virtual ClosedForms sum_closed_forms(std::span<double> of_leaves) = 0;
  /// It gives up soon after the first path that kernels::CountConcavePaths counts.
  virtual bool has_convex_paths(double shift, const Deadline& deadline) = 0;
  /// Each stage above the leaves gets what its nodes' children send in kernels::SumCornerSlopes.
  virtual std::vector<Vector> sum_corner_slopes() = 0;
  /// Each query gets the sum over its leaves. It returns false if the deadline cut it short.
  virtual bool sum_slopes(const SlopeQueries& queries, std::span<SlopeRange> sums,
                          const Deadline& deadline) = 0;

  /// It returns null if the deadline passes first.
  virtual std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                              const Deadline& deadline) = 0;
};

/// One CPU core takes about so many nominal nanoseconds for one leaf and one query.
inline double usual_search_work(const kernels::StageView& leaves) {
  return 20 + static_cast<double>(leaves.size * (leaves.above + leaves.size)) / 2;
}

/// It takes about so many for one leaf and one start under limits.
inline double limited_descent_work(const kernels::StageView& leaves) {
  return 300 + static_cast<double>(leaves.size * leaves.size * (8 + 3 * leaves.limits.rows));
}

/// It takes about so many for the exact search in one path, which grows fast with its length.
inline double path_search_work(const kernels::StageView& leaves, double budget) {
  const auto length = static_cast<double>(leaves.above + leaves.size);
  return std::min(budget, 80 * (length * length) * (length * length));
}

/// It takes about so many for one pass over the blocks of a tree.
inline double pass_work(TreeView tree) {
  double work = 0;
  for (const kernels::StageView& stage : tree) {
    const Index columns = (stage.couplings.is_sparse() ? 1 : stage.above) +
                          (stage.curvatures.is_sparse() ? 1 : stage.size);
    work += static_cast<double>(stage.count * (20 + stage.size * columns));
  }
  return work;
}

/// It returns a plan that is at least as good as one whose device has failed, by a worker that
/// works.
inline StoredPlan rebuild(const StoredPlan& lost, TreeWorker& worker) {
  constexpr double leaf_budget = 1e7;  // Few leaves of a hundred decisions need more.
  return worker.respond(lost.upper, leaf_budget, no_deadline);
}

}  // namespace quadbound
