#pragma once

// Looks for a scenario that the master does not allow for, and values the plans that have none.

#include "engine/two_stage/adversary.hpp"
#include "engine/two_stage/master.hpp"

namespace quadbound::two_stage {

/// This is what the master learns from a scenario.
enum class MasterUpdate {
  cut,       ///< This is Algorithm 5.
  recourse,  ///< This is Algorithm 6.
};

/// This is the best plan so far, and the bound. All values are scaled.
struct PlanContext : SolveContext {
  const PlanModel& original;
  const PlanModel& model;
  Vector z;  ///< It is in the user's units.
  Vector u;
  Vector start;               ///< This is a feasible z in the user's units, or empty.
  bool is_worst_case = true;  ///< If it is false, the value may be far above the cost at u.
};

class Separation {
 public:
  Separation(PlanContext& context, Master& master, MasterUpdate update);

  /// `point` is z and then the total cost the master expects. Each is true if that has grown.
  bool separate_locally(Values point);
  /// z must be whole. It becomes the incumbent if it is better.
  bool separate(Values point);
  /// It values the planning's start, and teaches the master its worst case.
  void evaluate_start();
  /// It finds the worst case of an incumbent that has only a ceiling.
  void sharpen_incumbent();
  /// Now and then it values a plan near the point, by a short search. So a long solve has a plan to
  /// show when it is stopped.
  void keep_a_plan(Values point);

  [[nodiscard]] double work() const { return adversary_.work() + simplex_.work(); }

 private:
  [[nodiscard]] double first_cost(Values point) const {
    return dot(context_.model.first.cost, point);
  }
  /// It teaches the master the highest of the peaks that pass its total by the margin.
  bool add_violated(const std::vector<worst_case::LocalMaximum>& maxima, Values point,
                    double margin);
  bool add_cut(const worst_case::LocalMaximum& maximum, Values point);
  Adversary::Verdict evaluate_plan(Values point, double estimate, std::optional<Index> nodes = {});
  /// It returns a z that has one recourse for every u, or nothing.
  [[nodiscard]] Vector static_plan() const;

  PlanContext& context_;
  Master& master_;
  MasterUpdate update_;
  Adversary adversary_;
  lp::Simplex simplex_;
  double estimate_ = -infinity;  // It estimates the last point's total from below.
  // This is the work after which a plan is valued even if it has been cut off.
  double next_evaluation_;
  Index evaluation_nodes_ = 16;
  bool has_tried_static_plan_ = false;
};

/// Under Command::bound it ends before the first branching, and values no plan.
void search_plans(PlanContext& context, Master& master, Separation& separation);

}  // namespace quadbound::two_stage
