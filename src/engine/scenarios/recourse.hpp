#pragma once

// This is the recourse as the master problem sees it: a first stage goes in, and cuts come back.
// All ranks get the same. It also offers the plans that it finds.

#include "engine/scenarios/plan_standard.hpp"
#include "engine/scenarios/scenario_solver.hpp"

namespace quadbound::scenarios {

/// Its costs include the first stage's.
struct Pass {
  Cuts cuts;
  double estimate = -infinity;  ///< The cuts give this at the point, if every group has one.
  double value = infinity;      ///< This is the plan's cost, if every scenario has a point.
  double looseness = 0;         ///< The scenarios' searches have left this much open.
  Vector spread;  ///< The scenarios would gain by moving each variable: gains times distances.
  bool has_miss = false;    ///< A scenario has no point there.
  bool is_cut_off = false;  ///< A feasibility cut excludes the point.
  bool seems_unbounded = false;
};

class Recourse {
 public:
  Recourse(Context& context, const RecourseTraits& traits, const Model& first_stage);

  /// The point must be in the box. It returns nothing if the deadline cut it short.
  std::optional<Pass> solve(const Query& query);

  [[nodiscard]] Index groups() const { return own_groups_ * context_.tree.ranks.size(); }
  [[nodiscard]] double work() const { return work_; }

 private:
  void read_group(Index group, const Query& query, Pass& pass);
  void add_feasibility_cuts(const Query& query, Pass& pass);
  void offer_plan(const Point& x, double value);
  [[nodiscard]] const double* tallies_of(Index group) const { return &tallies_[group * width_]; }

  Context& context_;
  const RecourseTraits& traits_;
  const Model& first_stage_;
  Index width_;
  Index own_groups_;
  std::unique_ptr<ScenarioSolver> solver_;
  std::optional<PlanStandard> standard_;
  Decisions spare_;  // This is the memory of an earlier plan.
  Vector tallies_;
  std::shared_ptr<const Ranges> domain_;
  double work_ = 0;
};

}  // namespace quadbound::scenarios
