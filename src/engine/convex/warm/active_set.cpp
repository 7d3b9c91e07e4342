#include "engine/convex/warm/active_set.hpp"

namespace quadbound::convex {
namespace {

constexpr int most_proximal_steps = 40;
// These are shares of the size of the point and the costs.
constexpr double active_set_miss = 1e-13;
constexpr double active_set_dual_miss = 1e-10;
constexpr double stalled_miss_factor = 1e4;  // An answer may miss by so much more if steps stall.
constexpr double largest_price = 1e12;
/// A side that depends on the active ones gets this pivot. The long step then releases one of them.
constexpr double least_gram_pivot = 1e-12;

}  // namespace

ActiveSetSolver::ActiveSetSolver(std::unique_ptr<EquationFactor> factor, double most_bytes)
    : factor_(std::move(factor)),
      most_responses_(
          static_cast<Index>(most_bytes / 16 / static_cast<double>(factor_->weights().size()))),
      responses_(factor_->weights().size()),
      is_active_(responses_.size()),
      entries_(responses_.size()),
      change_(responses_.size()) {}

void ActiveSetSolver::read_sides(const Program& program) {
  lower_.assign(program.lower.begin(), program.lower.end());
  lower_.insert(lower_.end(), program.row_lower.begin(), program.row_lower.end());
  upper_.assign(program.upper.begin(), program.upper.end());
  upper_.insert(upper_.end(), program.row_upper.begin(), program.row_upper.end());
  limited_.clear();
  for (Index e = 0; e < std::ssize(lower_); ++e) {
    const bool is_equation = e >= program.variables() && lower_[e] == upper_[e];
    if (!is_equation && (lower_[e] > -infinity || upper_[e] < infinity)) limited_.push_back(e);
  }
  for (Index k = std::ssize(active_) - 1; k >= 0; --k) {
    if (std::isinf(side_of(active_[k].entry, active_[k].sign))) release(k);
  }
}

void ActiveSetSolver::adopt_start(const Program& program) {
  const Iterate start = *std::exchange(start_, std::nullopt);
  const Index n = program.variables();
  if (std::ssize(start.x) != n || start.y.size() != entries_.size()) return;
  while (!active_.empty()) release(std::ssize(active_) - 1);
  std::ranges::copy(start.x, entries_.begin());
  for (Index i = 0; i < program.rows.count(); ++i)
    entries_[n + i] = factor_->is_equation(i) ? -start.y[n + i] : program.rows.dot(i, start.x);
  for (const Index e : limited_) {
    const double price = -start.y[e];
    const double weight = factor_->weights()[e];
    if (std::abs(price) > weight * weight * std::abs(entries_[e] - side_of(e, price)))
      pending_.push_back({e, std::copysign(1.0, price), price});
  }
}

bool ActiveSetSolver::activate(const Program& program, Active added) {
  const Index n = program.variables();
  if (std::ssize(active_) >= most_responses_) return false;
  Vector& response = responses_[added.entry];
  if (response.empty() && kept_responses_ == most_responses_) {
    for (std::size_t e = 0; e < responses_.size(); ++e) {
      if (is_active_[e] == 0) responses_[e] = Vector();
    }
    kept_responses_ = std::ssize(active_);
  }
  if (response.empty()) {
    ++kept_responses_;
    response.resize(entries_.size());
    if (added.entry < n) {
      response[added.entry] = 1;
    } else {
      program.rows.for_each_in_row(added.entry - n, [&](Index j, double a) { response[j] = a; });
    }
    factor_->respond(program, response);
    work_ += factor_->solve_work();
  }
  const std::size_t count = active_.size();
  Vector row(count + 1);
  for (std::size_t k = 0; k < count; ++k)
    row[k] = (response[active_[k].entry] - dot(Values(row).first(k), gram_[k])) / gram_[k][k];
  const double own = response[added.entry];
  const double least =
      least_gram_pivot *
      std::max(own, least_gram_pivot / std::pow(factor_->weights()[added.entry], 2));
  row[count] = std::sqrt(std::max(own - dot(row, row), least));
  gram_.push_back(std::move(row));
  active_.push_back(added);
  is_active_[added.entry] = 1;
  work_ += static_cast<double>(count * count) / 2;
  return true;
}

/// Rotations give the rows below their triangular form again.
void ActiveSetSolver::release(Index position) {
  is_active_[active_[position].entry] = 0;
  active_.erase(active_.begin() + position);
  gram_.erase(gram_.begin() + position);
  for (Index k = position; k < std::ssize(gram_); ++k) {
    const double length = std::sqrt(gram_[k][k] * gram_[k][k] + gram_[k][k + 1] * gram_[k][k + 1]);
    const double cosine = gram_[k][k] / length;
    const double sine = gram_[k][k + 1] / length;
    for (Index i = k; i < std::ssize(gram_); ++i) {
      const double first = gram_[i][k];
      const double second = gram_[i][k + 1];
      gram_[i][k] = cosine * first + sine * second;
      gram_[i][k + 1] = cosine * second - sine * first;
    }
    gram_[k].pop_back();
  }
  work_ += 2 * std::pow(std::ssize(gram_) - position, 2);
}

bool ActiveSetSolver::step() {
  const Index count = std::ssize(active_);
  Vector& change = price_change_;
  change.resize(count);
  for (Index k = 0; k < count; ++k) {
    const double shortfall =
        side_of(active_[k].entry, active_[k].sign) - entries_[active_[k].entry];
    change[k] = (shortfall - dot(Values(change).first(k), gram_[k])) / gram_[k][k];
  }
  for (Index k = count - 1; k >= 0; --k) {
    change[k] /= gram_[k][k];
    add_multiple(change, -change[k], Values(gram_[k]).first(k));
  }
  double length = 1;
  Index blocking = -1;
  for (Index k = 0; k < count; ++k) {
    const auto [entry, sign, price] = active_[k];
    if (sign * (price + length * change[k]) >= 0 || sign * change[k] >= 0) continue;
    length = std::max(-price / change[k], 0.0);
    blocking = k;
  }
  for (Index k = 0; k < count; ++k) active_[k].price += change[k] *= length;
  add_combination(entries_, change, [&](Index k) { return Values(responses_[active_[k].entry]); });
  work_ += 0.5 * static_cast<double>(count * (2 * count + std::ssize(entries_))) +
           static_cast<double>(limited_.size());
  if (blocking >= 0) release(blocking);
  return blocking < 0;
}

std::optional<ActiveSetSolver::Active> ActiveSetSolver::most_violated() const {
  std::optional<Active> worst;
  double largest = active_set_miss * size_;
  const Values weights = factor_->weights();
  for (const Index e : limited_) {
    const double miss = weights[e] * std::max(lower_[e] - entries_[e], entries_[e] - upper_[e]);
    if (!(miss > largest) || is_active_[e] != 0) continue;
    largest = miss;
    worst = {e, entries_[e] < lower_[e] ? 1.0 : -1.0, 0};
  }
  return worst;
}

ActiveSetSolver::Errors ActiveSetSolver::measure(const Program& program) {
  const Index n = program.variables();
  const Values weights = factor_->weights();
  size_ = 1e-200;
  for (Index j = 0; j < n; ++j) {
    change_[j] = -program.cost[j] - program.curvature.dot(j, entries_);
    size_ = std::max(
        {size_, std::abs(entries_[j]) * weights[j], std::abs(program.cost[j]) / weights[j]});
  }
  Errors errors{};
  const auto note_miss = [&](Index e, double miss) {
    errors.primal = std::max(errors.primal, weights[e] * miss);
    errors.largest_miss = std::max(errors.largest_miss, miss);
  };
  const auto add_row = [&](Index i, double price) {
    program.rows.for_each_in_row(i, [&](Index j, double a) { change_[j] += price * a; });
  };
  for (Index i = 0; i < program.rows.count(); ++i) {
    const double activity = program.rows.dot(i, entries_);
    if (factor_->is_equation(i)) {
      add_row(i, entries_[n + i]);
      note_miss(n + i, std::abs(change_[n + i] = lower_[n + i] - activity));
    } else {
      entries_[n + i] = activity;
    }
  }
  for (const auto& [e, sign, price] : active_) {
    e < n ? static_cast<void>(change_[e] += price) : add_row(e - n, price);
    note_miss(e, std::abs(side_of(e, sign) - entries_[e]));
  }
  for (const Index e : limited_)
    note_miss(e, std::max(lower_[e] - entries_[e], entries_[e] - upper_[e]));
  for (Index j = 0; j < n; ++j)
    errors.dual = std::max(errors.dual, std::abs(change_[j]) / weights[j]);
  work_ += static_cast<double>(2 * program.rows.entries() + program.curvature.entries() + 5 * n);
  return {errors.primal / size_, errors.dual / size_, errors.largest_miss};
}

Result ActiveSetSolver::answer(const Program& program, const Errors& errors) const {
  const Index n = program.variables();
  Result result{{.x = {entries_.begin(), entries_.begin() + n}, .y = Vector(entries_.size())}};
  for (Index i = 0; i < program.rows.count(); ++i) {
    if (factor_->is_equation(i)) result.y[n + i] = -entries_[n + i];
  }
  for (const auto& [e, sign, price] : active_) {
    result.y[e] = -price;
    if (e < n) result.x[e] = side_of(e, sign);
  }
  result.outcome = Outcome::optimal;
  result.first_row = n;
  result.objective = program.constant;
  for (Index j = 0; j < n; ++j)
    result.objective += result.x[j] * (program.cost[j] + program.curvature.dot(j, result.x) / 2);
  result.violation = std::max(errors.primal, errors.largest_miss / 10);
  return result;
}

std::optional<Result> ActiveSetSolver::iterate(const Program& program, double budget,
                                               const Deadline& deadline) {
  constexpr double work_between_polls = 1e6;
  double next_poll = work_between_polls;
  const auto is_spent = [&] {
    if (work_ < std::min(next_poll, budget)) return false;
    next_poll = work_ + work_between_polls;
    return work_ >= budget || deadline.passed();
  };
  for (const Active& each : std::exchange(pending_, {})) {
    if (is_spent() || !activate(program, each)) return std::nullopt;
  }
  double earlier_error = infinity;
  for (int steps = 0; steps < most_proximal_steps; ++steps) {
    const Errors errors = measure(program);
    const double error =
        std::max(errors.primal / active_set_miss, errors.dual / active_set_dual_miss);
    if (!std::isfinite(error + sum_of_sizes(entries_))) break;
    if (error <= 1 || (error > earlier_error / 2 && error < stalled_miss_factor))
      return answer(program, errors);
    earlier_error = error;
    factor_->respond(program, change_);
    work_ += factor_->solve_work();
    add_multiple(entries_, 1, change_);
    while (true) {
      if (is_spent()) return std::nullopt;
      if (!step()) continue;
      const std::optional<Active> violated = most_violated();
      if (!violated) break;
      if (!activate(program, *violated)) return std::nullopt;
    }
    const auto has_run_off = [&](const Active& each) {
      return steps > 0 &&
             std::abs(each.price) > largest_price * size_ * factor_->weights()[each.entry];
    };
    if (std::ranges::any_of(active_, has_run_off)) break;
  }
  return std::nullopt;
}

std::optional<Result> ActiveSetSolver::solve(const Program& program, double budget,
                                             const Deadline& deadline) {
  work_ = 0;
  read_sides(program);
  if (start_) adopt_start(program);
  std::optional<Result> result = iterate(program, budget, deadline);
  if (result) return result;
  while (!active_.empty()) release(std::ssize(active_) - 1);
  std::ranges::fill(entries_, 0);
  return std::nullopt;
}

}  // namespace quadbound::convex
