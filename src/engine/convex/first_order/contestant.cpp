#include "engine/convex/first_order/contestant.hpp"

#include "engine/proof/convex_bound.hpp"

namespace quadbound::convex {
namespace {

constexpr double final_violation = 2e-9;  // A point that is the answer is feasible to this.
constexpr double halpern_ray_tolerance = 1e-8;
constexpr double refused_share = 0.3;  // A refusal leaves this share of the tolerances.
constexpr double first_polishing_share = 0.6;
constexpr Index steps_before_first_point = 4000;
constexpr Index steps_before_screening = 80;

}  // namespace

Contestant::Contestant(const Program& program, const Limits& limits, Result& answer,
                       const Deadline& deadline)
    : whole_(&program),
      limits_(&limits),
      answer_(&answer),
      deadline_(&deadline),
      proves_(program.has_finite_box() && !program.has_curvature() && !limits.accepts),
      polishing_share_(first_polishing_share),
      next_point_(steps_before_first_point),
      screen_(program),
      may_screen_(limits.accepts && Screen::suits(program)),
      next_screening_(steps_before_screening) {}

void Contestant::enter(const ScaledBatch& scaled, HalpernBatch::Norms norms, double step,
                       bool may_screen) {
  if (std::exchange(is_leaving_, false)) {
    const auto [x, prices] = screen_.way();
    step = scaled.balanced_step(x, prices).value_or(step * norms.of_rows) / norms.of_rows;
  }
  const bool is_polishing = steering_ && steering_->is_polishing();
  const double margin = is_polishing ? steering_->control().margin : 0;
  steering_.emplace(norms, step, answer_->iterations);
  if (is_polishing) steering_->begin_polishing(margin);
  unit_ = scaled.objective_unit();
  may_screen_ = may_screen_ && may_screen;
  has_saved_ = false;
}

Iterate Contestant::leave(Readings& readings) {
  auto [x, prices] =
      is_leaving_ ? screen_.latest() : PointAndPrices{readings.x(), readings.prices()};
  Result reached{{.x = std::move(x), .penalty = 1 / steering_->control().step}};
  reached.set_prices(program().variables(), prices);
  return reached;
}

void Contestant::judge(const HalpernReport& report, Index steps, Readings& readings) {
  answer_->iterations += steps;
  steering_->follow(report, steps);
  has_saved_ = steering_->is_polishing();
  objective_ = program().constant + unit_ * (report.cost + report.squares + report.curvature / 2);
  residual_gain_ = unit_ * report.residual_gain;
  violation_ = report.violation;
  if (!steering_->is_polishing()) {
    dual_value_ = program().constant + unit_ * (report.box_value + report.side_value -
                                                report.curvature / 2 - report.hidden);
    dual_residual_ = report.dual_residual;
  }
  if (!std::isfinite(objective_ + report.violation + report.price_sizes)) {
    answer_->outcome = Outcome::failed;
    is_done_ = true;
    return;
  }
  const std::optional<Outcome> outcome =
      steering_->is_polishing() ? judge_polished(report, readings) : judge_plain(report, readings);
  if (outcome) answer_->outcome = *outcome;
  is_done_ = outcome.has_value();
  if (is_done_ || is_leaving_) return;
  if (answer_->iterations >= limits_->iterations) return stop(readings);
  consider_screening(readings);
}

void Contestant::interrupt(Readings& readings) {
  has_saved_ = steering_->is_polishing();
  violation_ = infinity;  // The round may have begun with another iterate.
  stop(readings);
}

/// The answer gets the latest prices, and the best feasible point or else the latest.
void Contestant::stop(Readings& readings) {
  is_done_ = true;
  read(readings);
  prove();
  if (feasible_.x.empty()) return;
  answer_->x = std::move(feasible_.x);
  answer_->objective = feasible_.value;
  answer_->violation = feasible_.violation;
  answer_->residual_gain = 0;
}

double Contestant::allowed_gap() const {
  return share_ *
         std::max({limits_->tolerance * std::abs(objective_), limits_->absolute, 1e-12 * unit_});
}

double Contestant::allowed_violation() const {
  return share_ * (proves_ ? limits_->tolerance : std::min(limits_->tolerance, final_violation));
}

bool Contestant::is_dual_feasible() const {
  return dual_residual_ <= share_ * (limits_->accepts ? std::max(limits_->tolerance, 1e-8) : 1e-8);
}

Vector Contestant::whole_point(Readings& readings) const {
  Vector x = screen_.whole_point(readings.x());
  for (Index j = 0; j < whole_->variables(); ++j)
    x[j] = std::min(std::max(x[j], whole_->lower[j]), whole_->upper[j]);
  return x;
}

PointAndPrices Contestant::whole_iterate(Readings& readings) const {
  const auto part = has_saved_ ? Readings::Part::saved_y : Readings::Part::y;
  return {whole_point(readings), screen_.whole_prices(readings.prices(part))};
}

void Contestant::read(Readings& readings) {
  auto [x, prices] = whole_iterate(readings);
  answer_->x = std::move(x);
  answer_->take_prices(*whole_, prices);
  answer_->objective = objective_;
  answer_->dual_value = dual_value_;
  answer_->residual_gain = residual_gain_;
  answer_->violation = screen_.hides_violation(answer_->x) ? infinity : violation_;
  answer_->penalty = screen_.hides_anything() ? 0 : 1 / steering_->control().step;
}

void Contestant::prove() {
  if (proves_)
    answer_->bound.value =
        std::max(answer_->bound.value, proof::proven_bound(*whole_, answer_->y, *deadline_));
}

/// The iterate has met the tolerances.
std::optional<Outcome> Contestant::offer(Readings& readings) {
  read(readings);
  prove();
  if (!limits_->accepts || limits_->accepts(*answer_)) return Outcome::optimal;
  // The fault may lie in what is hidden.
  is_leaving_ = screen_.hides_anything() && screen_.correct(whole_iterate(readings));
  if (!is_leaving_) share_ *= refused_share;
  return share_ < 1e-5 ? std::optional(Outcome::unfinished) : std::nullopt;
}

std::optional<Outcome> Contestant::judge_plain(const HalpernReport& report, Readings& readings) {
  if (const auto outcome = find_ray(report, readings); outcome || is_leaving_) return outcome;
  if (proves_ && dual_value_ >= limits_->target) {
    read(readings);
    prove();
    if (answer_->bound.value >= limits_->target) return Outcome::target_reached;
  }
  const bool is_feasible = report.violation <= allowed_violation();
  if (is_feasible && gap() <= allowed_gap() && is_dual_feasible()) return offer(readings);
  if (proves_ && limits_->target < infinity && report.violation < 1e-2 &&
      gap() < limits_->give_up_share * (limits_->target - dual_value_)) {
    read(readings);
    prove();
    return Outcome::target_missed;
  }
  if (!is_feasible && !proves_) consider_polishing(report, readings);
  return std::nullopt;
}

void Contestant::consider_polishing(const HalpernReport& report, Readings& readings) {
  const bool is_near = gap() <= polishing_share_ * allowed_gap() && is_dual_feasible();
  // A solve that may run out of time should have a point to show.
  const bool wants_point = limits_->accepts && answer_->iterations >= next_point_;
  if (!is_near && !wants_point) return;
  // A variable that is hidden wrongly may leave the rest without a feasible point.
  is_leaving_ = screen_.hides_anything() && screen_.correct(whole_iterate(readings));
  if (wants_point) next_point_ *= 4;
  if (is_near) polishing_share_ /= 3;
  polishing_end_ =
      answer_->iterations + std::max<Index>(answer_->iterations / (is_near ? 3 : 8), 200);
  // The margin costs the objective about its product with the prices.
  steering_->begin_polishing(
      std::min(0.1 * std::max(allowed_gap(), gap()) / (unit_ * report.price_sizes + 1e-300),
               report.violation));
}

/// It waits for a restart, since a new heat is one too.
void Contestant::consider_screening(Readings& readings) {
  const HalpernControl& control = steering_->control();
  if (!may_screen_ || answer_->iterations < next_screening_ ||
      control.action != HalpernControl::Action::restart || steering_->is_polishing())
    return;
  next_screening_ = answer_->iterations * 3 / 2;
  is_leaving_ = screen_.update(whole_iterate(readings));
}

std::optional<Outcome> Contestant::judge_polished(const HalpernReport& report, Readings& readings) {
  const bool is_feasible = report.violation <= allowed_violation();
  const double before = std::exchange(polished_violation_, report.violation);
  if (!is_feasible && answer_->iterations < polishing_end_) {
    // A violation that stands still shows that the margin leaves no room.
    if (std::abs(report.violation - before) < 1e-2 * before) steering_->narrow_margin();
    return std::nullopt;
  }
  residual_gain_ = 0;
  if (is_feasible && objective_ < feasible_.value) {
    Vector x = whole_point(readings);
    if (screen_.hides_violation(x)) {  // The next heat goes on polishing.
      screen_.show_rows(whole_iterate(readings));
      polishing_end_ += polishing_end_ / 8;
      is_leaving_ = true;
      return std::nullopt;
    }
    feasible_ = {std::move(x), objective_, report.violation};
  }
  steering_->end_polishing();
  return is_feasible && gap() <= allowed_gap() && is_dual_feasible() ? offer(readings)
                                                                     : std::nullopt;
}

/// The iterates of a program with no solution run off along a certificate.
std::optional<Outcome> Contestant::find_ray(const HalpernReport& report, Readings& readings) {
  const double gain = report.side_value + report.ray_value;
  const bool has_dual_ray = gain > 1e-9 * std::abs(report.side_value) &&
                            report.dual_ray_residual <= halpern_ray_tolerance * gain;
  const bool has_primal_ray =
      !proves_ && report.primal_ray_residual < -halpern_ray_tolerance * report.cost;
  if (!has_dual_ray && !has_primal_ray) return std::nullopt;
  if (screen_.hides_anything()) {  // It may be a ray only of what is shown.
    screen_.lift(whole_iterate(readings));
    may_screen_ = false;
    is_leaving_ = true;
    return std::nullopt;
  }
  if (!has_dual_ray) {
    answer_->x = readings.x();
    return Outcome::unbounded;
  }
  read(readings);
  if (!proves_) return Outcome::infeasible;
  if (!proof::proves_infeasible(*whole_, answer_->y, *deadline_)) return std::nullopt;
  answer_->bound.value = infinity;
  return Outcome::infeasible;
}

}  // namespace quadbound::convex
