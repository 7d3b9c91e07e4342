#pragma once

// This is the subproblem: the worst case for a given z. Values are the second stage's, scaled.

#include "engine/two_stage/plan_model.hpp"
#include "engine/worst_case/sco.hpp"

namespace quadbound::two_stage {

class Adversary {
 public:
  Adversary(const PlanModel& model, const Options& options, const Resources& resources);

  /// It returns local maxima, the highest first. The first try starts from the last few, and the
  /// thorough one also along each axis.
  std::vector<worst_case::LocalMaximum> probe(Values z, bool is_thorough);

  struct Verdict {
    worst_case::LocalMaximum worst;
    double ceiling = infinity;
    bool is_closed = false;  ///< The ceiling is within the accuracy of the worst case.
  };
  /// It searches globally, to an absolute `accuracy`. It gives up if the value reaches `enough`.
  Verdict prove(Values z, double accuracy, double enough, std::optional<Index> nodes = {});

  /// The value is infinite if u leaves no feasible x, and NaN after numerical trouble.
  double value_at(Values z, Values u);

  [[nodiscard]] LinearProgram program_at(Values z, Values u) const;

  [[nodiscard]] double work() const { return programs_.work(); }

 private:
  void face(Values z);
  Verdict prove_in_own_units(Values z, double accuracy, double enough, std::optional<Index> nodes);
  /// It widens the rows when some u first proves nearly infeasible, and says whether it has.
  bool starts_to_allow(worst_case::Context& context);
  void remember(const Vector& u);

  const PlanModel& model_;
  Resources resources_;
  Options options_;
  worst_case::Model facing_;  // This is the second stage for the last z.
  worst_case::Programs programs_;
  worst_case::RecourseCache cache_;
  std::vector<Vector> recent_;
  double allowance_ = 0;  // It is on each row.
};

}  // namespace quadbound::two_stage
