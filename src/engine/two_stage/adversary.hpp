#pragma once

// The subproblem: the worst case for a given z. Values are the second stage's, scaled.

#include "engine/two_stage/plan_model.hpp"
#include "engine/worst_case/sco.hpp"

namespace quadbound::two_stage {

class Adversary {
 public:
  Adversary(const PlanModel& model, const Options& options, const Resources& resources);

  /// Local maxima, the highest first. The first try starts from the last few, and the thorough one
  /// also along each axis.
  std::vector<worst_case::LocalMaximum> probe(Values z, bool is_thorough);

  struct Verdict {
    worst_case::LocalMaximum worst;
    double ceiling = infinity;
  };
  /// A global search, to an absolute `accuracy`. It gives up if the value reaches `enough`.
  Verdict prove(Values z, double accuracy, double enough);

  /// Infinite if u leaves no feasible x, and NaN after numerical trouble.
  double value_at(Values z, Values u);

  /// The recourse program at z and u.
  [[nodiscard]] LinearProgram program_at(Values z, Values u) const;

  [[nodiscard]] double work() const { return programs_.work(); }

 private:
  void face(Values z);
  /// Widens the rows, the first time that some u proves infeasible or nearly so. True if it does.
  bool starts_to_allow(worst_case::Context& context);
  void remember(const Vector& u);

  const PlanModel& model_;
  Resources resources_;
  Options options_;
  worst_case::Model facing_;  // the second stage for the last z
  worst_case::Programs programs_;
  worst_case::RecourseCache cache_;
  std::vector<Vector> recent_;
  double allowance_ = 0;  // on each row
};

}  // namespace quadbound::two_stage
