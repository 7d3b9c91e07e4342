#pragma once

#include "engine/global/tree/branching_rule.hpp"
#include "engine/search/search.hpp"

namespace quadbound::qcqp {

using TreeRegion = search::Region<TreeNode>;

/// These limit one task of the search. Work is in nominal nanoseconds.
struct Excursion {
  double work;
  Index nodes;
  double least_bound;  ///< This is the bound of the whole search.
  double trial_work;   ///< Branching may spend so much on trials, beyond its share of the task.
  double polishing_work;
};

struct ExcursionReport {
  std::vector<TreeRegion> open;
  std::vector<BranchingHistory::Gain> gains;
  Index nodes = 0;
  double trial_work = 0;
};

/// It searches below a node, for one thread. It dives while a node may hold a better point, and
/// then goes on with the best of its own open nodes.
class Explorer {
 public:
  Explorer(const Context& context, const Groundwork& groundwork, Tally& tally,
           const BranchingHistory& history)
      : solver_(context, groundwork, tally), history_(history) {}

  /// It forgets what it has learnt by itself.
  void adopt(const BranchingHistory& history) { history_ = history; }
  ExcursionReport explore(TreeRegion region, const Excursion& excursion);

 private:
  /// It returns the child to go on with, if any.
  std::optional<TreeRegion> process(TreeRegion region);
  Verdict relax(TreeRegion& region, BranchingRule& rule);
  void look_for_point();
  /// It returns false if that has left no point.
  bool fix_by_reduced_costs();
  std::optional<TreeRegion> descend(const TreeRegion& region, const Branch& branch, double value);
  void retry(TreeRegion region, double earlier_bound);
  void keep(TreeRegion region);
  [[nodiscard]] bool is_promising(const TreeRegion& region) const;
  [[nodiscard]] double spent() { return solver_.work() - first_work_; }

  NodeSolver solver_;
  BranchingHistory history_;
  Excursion excursion_{};
  ExcursionReport report_;
  double first_work_ = 0;
  double first_polishing_work_ = 0;
};

}  // namespace quadbound::qcqp
