#pragma once

// The master knows only some scenarios. Its variables are z, the total cost, and a recourse for
// each scenario. Its rows are rounded outwards, so its bound holds for the whole problem.

#include <set>

#include "core/archive.hpp"
#include "engine/convex/simplex/sifting.hpp"
#include "engine/two_stage/plan_model.hpp"

namespace quadbound::two_stage {

class Master {
 public:
  /// `least_total` must be a bound on the total cost.
  Master(const PlanModel& model, double least_total);

  /// It returns the problem for one u alone, which is 0 if it can be, with z first.
  static LinearProgram nominal(const PlanModel& model);

  [[nodiscard]] const LinearProgram& program() const { return program_; }
  [[nodiscard]] Index total() const { return model_.decisions(); }  ///< It returns its column.
  [[nodiscard]] double bytes() const;
  /// It gives an earlier basis the columns and rows that have come since.
  void extend(convex::Basis& basis) const;

  /// It adds (36) unless that is a repeat. The recourse's basis tells which columns matter.
  bool add_scenario(const Vector& u, const convex::Basis& recourse);
  /// This is the paper's (35), from multipliers of the recourse program at u, or from a ray of
  /// them. It returns false unless it cuts `point` off.
  bool add_cut(Values u, Values duals, bool is_ray, Values point);

  /// These are the scenarios and the cuts. Those that are read are added.
  void transfer(Archive& archive);

 private:
  struct Scenario {
    Vector u;
    convex::Basis::Statuses columns;
  };
  struct Cut {
    Vector coefficients;  ///< They belong to z and the total.
    double side = 0;
  };

  void append(Cut cut);
  const PlanModel& model_;
  LinearProgram program_;
  convex::Basis newcomers_;  // This is the status that each column and row starts with.
  std::set<Vector> rounded_scenarios_;
  std::vector<Scenario> scenarios_;
  std::vector<Cut> cuts_;
};

}  // namespace quadbound::two_stage
