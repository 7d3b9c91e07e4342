#pragma once

// The relaxation that knows only some scenarios. Its variables are z, the total cost, and a
// recourse for each scenario. Its rows are rounded outwards, so its bound holds for the whole
// problem.

#include <set>

#include "core/archive.hpp"
#include "engine/convex/simplex/sifting.hpp"
#include "engine/two_stage/plan_model.hpp"

namespace quadbound::two_stage {

class Master {
 public:
  /// `least_total` must be a bound on the total cost.
  Master(const PlanModel& model, double least_total);

  /// The problem for u = 0 alone, with z first.
  static LinearProgram nominal(const PlanModel& model);

  [[nodiscard]] const LinearProgram& program() const { return program_; }
  [[nodiscard]] Index total() const { return model_.decisions(); }  ///< its column
  [[nodiscard]] double bytes() const;
  /// Gives an earlier basis the columns and rows that have come since.
  void extend(convex::Basis& basis) const;

  /// The paper's (36). The recourse's own basis tells which columns matter. False for a repeat.
  bool add_scenario(const Vector& u, const convex::Basis& recourse);
  /// The paper's (35), from multipliers of the recourse program at u, or from a ray of them. False
  /// unless it cuts `point` off.
  bool add_cut(Values u, Values duals, bool is_ray, Values point);

  /// The scenarios and the cuts. Those that are read are added.
  void transfer(Archive& archive);

 private:
  struct Scenario {
    Vector u;
    convex::Basis::Statuses columns;
  };
  struct Cut {
    Vector coefficients;  ///< of z and the total
    double side = 0;
  };

  void append(Cut cut);
  const PlanModel& model_;
  LinearProgram program_;
  convex::Basis newcomers_;  // the status that each column and row starts with
  std::set<Vector> rounded_scenarios_;
  std::vector<Scenario> scenarios_;
  std::vector<Cut> cuts_;
};

}  // namespace quadbound::two_stage
