#include "engine/convex/first_order/steering.hpp"

#include <algorithm>

namespace quadbound::convex {
namespace {

constexpr double sufficient_decay = 0.2;   // An epoch ends when its steps have shrunk so far.
constexpr double necessary_decay = 0.5;    // It also ends if they then grow again.
constexpr double longest_epoch = 0.36;     // This is a share of all steps.
constexpr double largest_rebalancing = 4;  // This is a logarithm.

using Action = HalpernControl::Action;

}  // namespace

Steering::Steering(HalpernBatch::Norms norms, double first_step, Index earlier_steps)
    : norms_(norms), steps_(static_cast<double>(earlier_steps)), best_step_(first_step) {
  set_step(first_step);
}

void Steering::set_step(double step) {
  control_.step = step;
  control_.softness = step * norms_.of_rows * norms_.of_rows;
  control_.lag = step * norms_.of_coupled;
}

double Steering::step_length(const HalpernReport& report) const {
  return std::sqrt(report.primal_step / control_.step + control_.softness * report.dual_step +
                   2 * report.coupling);
}

void Steering::begin_epoch(Action action, double length) {
  control_.action = action;
  control_.age = 0;
  first_length_ = length;
  last_length_ = infinity;
}

void Steering::follow(const HalpernReport& report, Index steps) {
  control_.action = Action::go_on;
  control_.age += static_cast<double>(steps);
  steps_ += static_cast<double>(steps);
  const double length = step_length(report);
  if (std::isnan(length)) {  // A negative square shows that the norm of A was taken too small.
    norms_.of_rows *= 1.1;
    set_step(control_.step);
    return begin_epoch(Action::restart, infinity);
  }
  const bool has_risen = length > std::exchange(last_length_, length);
  if (length > (has_risen ? necessary_decay : sufficient_decay) * first_length_ &&
      control_.age < longest_epoch * steps_)
    return;
  // Without an objective, the step only scales the prices.
  if (!is_polishing()) rebalance(report);
  begin_epoch(Action::restart, step_length(report));
}

/// The best step makes the primal and the dual way from the anchor equally long.
void Steering::rebalance(const HalpernReport& report) {
  const double dual_way = norms_.of_rows * norms_.of_rows * report.dual_way +
                          norms_.of_coupled * std::max(report.curved_way, 0.0);
  const auto is_telling = [](double square) { return square > 1e-32 && square < 1e24; };
  if (!is_telling(report.primal_way) || !is_telling(dual_way)) {
    summed_imbalance_ = 0;
    if (report.primal_way < 1e24 && dual_way < 1e24) set_step(best_step_);
    return;
  }
  const double imbalance =
      std::clamp(std::log(report.primal_way / dual_way) / 2 - std::log(control_.step),
                 -largest_rebalancing, largest_rebalancing);
  if (std::abs(imbalance) < least_imbalance_) {
    least_imbalance_ = std::abs(imbalance);
    best_step_ = control_.step;
  }
  summed_imbalance_ = 0.3 * summed_imbalance_ + imbalance;
  set_step(control_.step * std::exp(0.99 * imbalance + 0.01 * summed_imbalance_));
}

void Steering::begin_polishing(double margin) {
  control_.cost_weight = 0;
  control_.margin = margin;
  steps_before_polishing_ = std::exchange(steps_, 0);
  begin_epoch(Action::polish, infinity);
}

void Steering::narrow_margin() {
  control_.margin /= 30;
  begin_epoch(Action::restart, infinity);
}

void Steering::end_polishing() {
  control_.cost_weight = 1;
  control_.margin = 0;
  steps_ = steps_before_polishing_;
  begin_epoch(Action::restore, infinity);
}

}  // namespace quadbound::convex
