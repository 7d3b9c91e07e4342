#include "kinds/mean_risk/ellas.hpp"

namespace quadbound::mean_risk {
namespace {

/// A multiplier may pass zero by this, so the ratio test can choose a large pivot (Harris).
constexpr double sign_tolerance = 1e-12;
constexpr Index steps_between_looks = 8;  // A step can be quicker than reading the clock.

}  // namespace

void Ellas::resume(DualPoint point, ActiveSet& set) {
  const Index n = model_.variables();
  static_cast<DualPoint&>(set) = std::move(point);
  if (set.sides.empty()) {
    for (Index j = 0; j < n; ++j) {
      const double risk =
          set.secant ? set.secant->slope * std::pow(model_.risk.deviations()[j], 2) : 0;
      set.sides.push_back(model_.perturbed_cost[j] + risk < 0 ? Side::upper : Side::lower);
    }
    set.w.assign(n, 0);
  }
  std::vector<int> free;
  for (int j = 0; j < n; ++j) {
    if (set.sides[j] == Side::free) free.push_back(j);
  }
  set.face = Face(n, std::move(free));
  for (const RowRef& row : set.rows) {
    if (!set.face.add_row(*row)) return resume({.limits = set.limits, .secant = set.secant}, set);
  }
  set.face.factor_curvature(curvature_of(set));
  work_ += std::pow(static_cast<double>(set.face.free().size()), 3) / 2;
  set.x.resize(n);
  find_reduced_costs(set);
}

void Ellas::change_secant(std::shared_ptr<const Secant> secant, ActiveSet& set) {
  set.secant = std::move(secant);
  find_reduced_costs(set);
}

void Ellas::find_gradient(const ActiveSet& set, Values w, Vector& gradient) {
  curvature_of(set).multiply(w, curved_);
  gradient = set.secant ? set.secant->cost : model_.perturbed_cost;
  add_multiple(gradient, set.secant ? 2 * set.secant->slope : model_.working_beta, curved_);
}

void Ellas::find_reduced_costs(ActiveSet& set) {
  find_gradient(set, set.w, set.reduced_costs);
  for (std::size_t i = 0; i < set.rows.size(); ++i)
    set.rows[i]->add_to(set.reduced_costs, set.prices[i]);
  set.is_at_optimum = false;
  if (!set.secant) return;
  // A new secant may turn some signs. Such a limit counts as having no multiplier, and so it leaves
  // as soon as it is in the way. The first full step restores the dual equation.
  for (Index j = 0; j < model_.variables(); ++j) {
    if (static_cast<double>(set.sides[j]) * set.reduced_costs[j] > 0) set.reduced_costs[j] = 0;
  }
}

// With x0 the point of least risk s on the face, and d the Newton step of c / beta, whose risk is
// sqrt(1 - r^2), the optimum is x0 + (s / r) d and its w is (r / s) x0 + d.
bool Ellas::find_optimum(ActiveSet& set) {
  const Index n = model_.variables();
  Vector& x = set.x;
  for (Index j = 0; j < n; ++j) {
    const auto sign = static_cast<double>(set.sides[j]);
    x[j] = std::max(sign, 0.0) * set.limits.upper[j] + std::max(-sign, 0.0) * set.limits.lower[j];
  }
  activities_.resize(set.rows.size());
  for (std::size_t i = 0; i < set.rows.size(); ++i) activities_[i] = -set.rows[i]->excess(x);
  set.face.reach(activities_, x);
  if (model_.risk.is_zero()) return false;

  curvature_of(set).multiply(x, curved_);
  if (set.secant) {
    add_multiple(curved_, 0.5 / set.secant->slope, set.secant->cost);
    set.face.add_newton_step(curved_, x);
    best_w_ = x;
    return true;
  }
  double size = 0;
  for (Index j = 0; j < n; ++j) size += std::abs(x[j]) * model_.risk.deviations()[j];
  const double whole_variance = dot(x, curved_);
  const double variance = whole_variance - set.face.add_newton_step(curved_, x);
  if (!(variance > 1e-12 * size * size + 1e-24)) return false;

  drift_.assign(n, 0);
  const double beta = model_.working_beta;
  const double spent = set.face.add_newton_step(model_.perturbed_cost, drift_) / (beta * beta);
  // Where r is zero the optimum is not attained, and a far point shows what it runs into.
  const double risk = std::sqrt(variance / std::max(1 - spent, 1e-16));
  best_w_.resize(n);
  for (Index j = 0; j < n; ++j) {
    best_w_[j] = x[j] / risk + drift_[j] / beta;
    x[j] += risk / beta * drift_[j];
  }
  return true;
}

void Ellas::price_out(const ActiveSet& set) {
  set.face.cancel(rates_, price_rates_);
  for (std::size_t i = 0; i < set.rows.size(); ++i) {
    if (price_rates_[i] != 0) set.rows[i]->add_to(rates_, price_rates_[i]);
  }
}

Ellas::Blocker Ellas::find_blocker(const ActiveSet& set, double least_rate, double full_step) {
  falling_.clear();
  double longest = full_step;
  const auto consider = [&](Index row, Index variable, double multiplier, double fall) {
    multiplier = std::max(multiplier, 0.0);
    falling_.push_back({row, variable, multiplier / fall, fall});
    longest = std::min(longest, (multiplier + sign_tolerance) / fall);
  };
  for (Index i = 0; i < std::ssize(set.rows); ++i) {
    const double fall = -price_rates_[i];
    if (set.prices[i] < longest * fall && fall > least_rate && !set.rows[i]->is_equation)
      consider(i, -1, set.prices[i], fall);
  }
  for (Index j = 0; j < model_.variables(); ++j) {
    const auto sign = static_cast<double>(set.sides[j]);
    const double multiplier = -sign * set.reduced_costs[j];
    const double fall = sign * rates_[j];
    if (multiplier < longest * fall && fall > least_rate && set.limits.width(j) > 0)
      consider(-1, j, multiplier, fall);
  }
  Blocker blocker{.step = full_step};
  for (const Blocker& candidate : falling_) {
    if (longest < full_step && candidate.step <= longest && candidate.fall > blocker.fall)
      blocker = candidate;
  }
  return blocker;
}

void Ellas::advance(ActiveSet& set, double step) const {
  add_multiple(set.prices, step, price_rates_);
  add_multiple(set.reduced_costs, step, rates_);
}

void Ellas::drop(ActiveSet& set, const Blocker& blocker) {
  if (blocker.row >= 0) {
    set.face.drop_row(blocker.row, curvature_of(set));
    set.rows.erase(set.rows.begin() + blocker.row);
    set.prices.erase(set.prices.begin() + blocker.row);
    return;
  }
  activities_.resize(set.rows.size());
  for (std::size_t i = 0; i < set.rows.size(); ++i)
    activities_[i] = set.rows[i]->entry(blocker.variable);
  set.face.release(blocker.variable, activities_, curvature_of(set));
  set.sides[blocker.variable] = Side::free;
}

bool Ellas::move_to_optimum(ActiveSet& set) {
  if (!find_optimum(set)) return true;
  find_gradient(set, best_w_, rates_);
  price_out(set);
  add_multiple(price_rates_, -1, set.prices);
  add_multiple(rates_, -1, set.reduced_costs);

  const Blocker blocker = find_blocker(set, sign_tolerance, 1);
  const double step = blocker.step;
  advance(set, step);
  for (Index j = 0; j < model_.variables(); ++j)
    set.w[j] = (1 - step) * set.w[j] + step * best_w_[j];
  if (step == 1) return true;
  drop(set, blocker);
  return false;
}

std::optional<Ellas::Violated> Ellas::find_violated(ActiveSet& set, Separator& separator) {
  Violated worst;
  double most = tolerance_at(set.x);
  const double tolerance = most;
  for (const int j : set.face.free()) {
    const double excess = std::max(set.limits.lower[j] - set.x[j], set.x[j] - set.limits.upper[j]);
    if (excess <= most) continue;
    most = excess;
    worst = {nullptr, j, set.x[j] > set.limits.upper[j] ? 1.0 : -1.0};
  }
  if (RowRef row = separator.worst_near(set.x, most))
    return Violated{row, -1, row->excess(set.x) > 0 ? 1.0 : -1.0};
  if (worst.variable >= 0) return worst;
  if (RowRef row = separator.worst_of_all(set.x, set.limits, tolerance))
    return Violated{std::move(row)};
  return std::nullopt;
}

std::optional<EllasOutcome> Ellas::admit(ActiveSet& set, const Violated& violated) {
  const auto& [row, j, sign] = violated;
  double multiplier = 0;
  while (!(row ? set.face.add_row(*row) : set.face.fix(j))) {
    // The dual value rises without end along the dependence, unless a multiplier reaches zero.
    rates_.assign(model_.variables(), 0);
    if (row) row->add_to(rates_, sign);
    if (!row) rates_[j] = sign;
    price_out(set);
    const Blocker blocker =
        find_blocker(set, 1e-10 * std::max(1.0, largest_size(price_rates_)), infinity);
    if (blocker.step == infinity) {
      std::vector<RowRef> rows = set.rows;
      if (row) rows.push_back(row);
      price_rates_.push_back(sign);
      return refutes(set.limits, rows, Values(price_rates_).first(rows.size()))
                 ? EllasOutcome::infeasible
                 : EllasOutcome::unfinished;
    }
    advance(set, blocker.step);
    multiplier += sign * blocker.step;
    drop(set, blocker);
  }
  if (row) {
    set.rows.push_back(row);
    set.prices.push_back(multiplier);
  } else {
    set.sides[j] = sign > 0 ? Side::upper : Side::lower;
    set.reduced_costs[j] = -multiplier;
  }
  return std::nullopt;
}

double Ellas::dual_value(const ActiveSet& set) const {
  double value = 0;
  if (const Secant* const secant = set.secant.get()) {
    if (!set.is_at_optimum) return -infinity;  // Only then does `curved_` belong to w.
    value = secant->offset + secant->slope * (secant->constant - dot(set.w, curved_));
  }
  for (std::size_t i = 0; i < set.rows.size(); ++i) value -= set.prices[i] * set.rows[i]->side;
  for (Index j = 0; j < std::ssize(set.sides); ++j) {
    value += std::min(set.reduced_costs[j] * set.limits.lower[j],
                      set.reduced_costs[j] * set.limits.upper[j]);
  }
  return value;
}

EllasOutcome Ellas::solve(ActiveSet& set, Separator& separator, double target,
                          Index iteration_limit) {
  for (Index left = iteration_limit;
       left > 0 && (left % steps_between_looks != 0 || !deadline_.passed()); --left) {
    if (set.is_at_optimum) {
      const std::optional<Violated> violated = find_violated(set, separator);
      if (!violated) return EllasOutcome::optimal;
      set.is_at_optimum = false;
      if (const std::optional<EllasOutcome> ending = admit(set, *violated)) return *ending;
    }
    ++iterations_;
    const auto free = static_cast<double>(set.face.free().size());
    work_ += 500 + static_cast<double>(model_.variables()) * (10 + free / 4) + 2 * free * free;
    set.is_at_optimum = move_to_optimum(set);
    const double value = dual_value(set);
    if (value >= target) return EllasOutcome::on_target;
    if (std::isnan(value)) break;
  }
  return EllasOutcome::unfinished;
}

}  // namespace quadbound::mean_risk
