#pragma once

#include "backend/halpern_batch.hpp"

namespace quadbound::convex {

/// It decides when a member of a Halpern batch restarts, and with which step. The rules and their
/// constants are those of cuPDLPx.
class Steering {
 public:
  Steering(HalpernBatch::Norms norms, double first_step, Index earlier_steps = 0);

  [[nodiscard]] const HalpernControl& control() const { return control_; }
  [[nodiscard]] bool is_polishing() const { return control_.cost_weight == 0; }

  /// It takes in a round of so many steps.
  void follow(const HalpernReport& report, Index steps);
  /// Polishing drops the objective, and seeks a point that is `margin` inside the inequalities.
  void begin_polishing(double margin);
  void narrow_margin();
  void end_polishing();

 private:
  /// This is the length of the last step, in the norm in which the iteration contracts.
  [[nodiscard]] double step_length(const HalpernReport& report) const;
  void rebalance(const HalpernReport& report);
  void set_step(double step);
  void begin_epoch(HalpernControl::Action action, double length);

  HalpernBatch::Norms norms_;
  HalpernControl control_;
  double steps_;  // These count from the last change of the objective.
  double steps_before_polishing_ = 0;
  double first_length_ = infinity;  // These two are of the present epoch.
  double last_length_ = infinity;
  double summed_imbalance_ = 0;
  double best_step_;
  double least_imbalance_ = infinity;
};

}  // namespace quadbound::convex
