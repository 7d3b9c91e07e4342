#pragma once

#include <functional>

#include "engine/global/tree/root_cuts.hpp"

namespace quadbound::qcqp {

struct RootPlan {
  Steps steps;
  /// A search for points gets less, since its own point is all that counts.
  double effort = 1;
  double most_cut_work = infinity;  ///< This limits each run of cuts, and the tightening.
  bool may_use_backend = false;     ///< A search for points may run beside others, and so may not.
  /// It is called with each better bound, and with the formulation once that is presolved.
  std::function<void(double bound, const Formulation*)> report;
  /// It is called on a solved root, before the cuts and after them.
  std::function<void(const Groundwork&, const TreeNode&, bool has_cuts)> find_points;
  /// It is called between rounds of cuts, and may ask for the root as it is then.
  std::function<void(const Groundwork&, const std::function<TreeNode()>&)> keep_up;
};

/// It presolves, cuts and tightens the root, and starts again when that has fixed many integers.
class RootNode {
 public:
  RootNode(const Context& context, Tally& tally, RootPlan plan)
      : context_(context), tally_(tally), plan_(std::move(plan)) {}

  /// It returns false if no search is needed, or no time is left for one.
  bool solve(Formulation formulation);

  /// It holds for all points that the tally has not settled.
  [[nodiscard]] double bound() const { return bound_; }
  /// The following need `solve` to have returned true.
  [[nodiscard]] Groundwork& groundwork() { return *groundwork_; }
  [[nodiscard]] TreeNode node() const { return {.start = start_}; }
  /// It adds what the root's reduced costs allow below the tally's present cutoff.
  void fix_by_reduced_costs();
  [[nodiscard]] double fixed_share() const;
  /// It starts again from what is known by now, which ends the life of the groundwork.
  bool solve_again(double least_budget);

 private:
  [[nodiscard]] double budget(double for_an_entry) const;
  bool begin(Formulation formulation);
  /// These return false if the root is finished.
  bool raise_to(double bound);
  bool adopt_box(bool has_points);
  bool add_cuts(bool is_general);
  bool look_for_points(bool has_cuts);
  bool derive_ends();
  bool tighten();
  [[nodiscard]] Index fixed_integers() const;
  [[nodiscard]] bool is_worth_restarting() const;
  Formulation with_binding_cuts();

  const Context& context_;
  Tally& tally_;
  RootPlan plan_;
  std::unique_ptr<Groundwork> groundwork_;
  std::optional<NodeSolver> solver_;
  std::optional<RootCuts> cuts_;
  std::shared_ptr<const WarmRows> start_;
  Verdict verdict_ = Verdict::unfinished;
  proof::DualBound last_proof_;
  Box last_box_;  // The last proof is for this.
  double bound_ = -infinity;
  double first_solve_work_ = 0;
  double least_budget_ = 0;
  double derived_below_ = -infinity;  // Missing ends have been sought below this ceiling.
  Index fixed_at_first_ = 0;          // Presolve keeps a fixed integer that scales a cone.
  int restarts_ = 0;
};

}  // namespace quadbound::qcqp
