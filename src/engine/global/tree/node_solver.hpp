#pragma once

#include "engine/global/tree/relaxation.hpp"
#include "engine/global/tree/tally.hpp"
#include "engine/search/integer_branching.hpp"

namespace quadbound::qcqp {

/// These changes lead from the root to a node. What propagation makes of them is not kept.
struct Path {
  std::shared_ptr<const Path> parent;
  std::vector<Domain::Change> changes;
};

struct TreeNode {
  std::shared_ptr<const Path> path;
  std::shared_ptr<const WarmRows> start;
  search::Step step;
  bool is_spatial = false;  ///< This tells which pseudo-costs the step teaches.
  double parent_value = 0;
  int depth = 0;
  int tree = 0;      ///< This counts the restarts before it, each of which has other columns.
  int failures = 0;  ///< So many relaxations in a row gave no bound or no progress.
};

/// This says how long a node's relaxation is strengthened while there is something to branch on.
struct CutRounds {
  int most;
  int with_product_cuts = 0;
  Index pivots = lp::no_limit;  ///< A limit makes each solve a trial, which ages no row.
};

/// It bounds one box after another, for one thread.
class NodeSolver {
 public:
  /// With `keeps_gap`, it drops only points that are no better than the best one.
  NodeSolver(const Context& its_context, const Groundwork& its_groundwork, Tally& its_tally,
             bool keeps_gap = false);

  /// It moves to a node. These three return false if propagation has left no point.
  bool enter(const TreeNode& node);
  /// It narrows the present node for good.
  bool narrow(std::span<const Domain::Change> changes);
  /// It narrows the box until `domain` is taken back, or a node is entered.
  bool try_change(Domain::Change change);
  /// It returns the path of the present node, with all that `narrow` has added.
  std::shared_ptr<const Path> path();
  /// It returns the relaxation's rows and basis. A node that starts from them is entered at no
  /// cost.
  std::shared_ptr<const WarmRows> share_start();

  Verdict solve(lp::PivotLimits limits = {});
  /// It solves, and adds violated rows, in rounds.
  Verdict evaluate(CutRounds rounds);
  /// It returns a round of separation at the relaxation's point, with no cuts yet.
  Separation separation();
  /// It adds the lazy rows and the envelopes that the point violates, and returns their number.
  Index enforce();
  void add_cuts(std::span<const Cut> cuts, const char* kind);

  /// It returns the proven bound of the last solve, and notes what that rests on.
  double prove();
  /// It keeps the last proof as a row, if it holds everywhere and is short.
  void learn_conflict();
  /// It returns the parts of the box that the reduced costs keep below the ceiling.
  [[nodiscard]] std::vector<Domain::Change> within_reduced_costs(const proof::DualBound& bound,
                                                                 const Box& ranges) const;

  [[nodiscard]] bool is_fractional(Index column) const;
  [[nodiscard]] bool is_whole() const;
  /// It says whether the point misses a product in a way that only branching mends.
  [[nodiscard]] bool is_broken(const ProductLink& product) const;
  /// It offers the relaxation's point, rounded, and returns true if that is the best so far.
  bool try_point();
  /// It offers the end of a local solve from there, and returns true likewise.
  bool polish_point();

  /// It goes on below the tally's cutoff, if that has fallen.
  void update_ceiling();
  [[nodiscard]] double ceiling() const { return ceiling_; }
  [[nodiscard]] const Box& box() const { return domain.box(); }
  [[nodiscard]] Values x() const { return relaxation.x(); }
  /// It adds the work since the last call to the tally, and returns the tally's.
  double work();

  const Context& context;
  const Groundwork& groundwork;
  const Formulation& formulation;
  Tally& tally;
  Domain domain;
  Relaxation relaxation;

 private:
  struct Level {
    std::shared_ptr<const Path> path;
    std::size_t mark;  ///< The domain is here after the path's changes.
  };

  bool apply(std::span<const Domain::Change> changes);
  bool keep_best_responses();
  [[nodiscard]] bool can_branch() const;
  Index add_product_cuts();

  bool keeps_gap_;
  double ceiling_ = infinity;
  std::vector<Level> levels_;
  std::size_t known_fixings_ = 0;
  std::vector<Domain::Change> pending_;
  std::shared_ptr<const WarmRows> loaded_;  // The relaxation is still as this describes it.
  RowSum sum_;
  double exact_budget_ = proof::full_effort / 10;  // The first verdict may be the only one.
  double counted_work_ = 0;
  Index turn_ = 0;
};

}  // namespace quadbound::qcqp
