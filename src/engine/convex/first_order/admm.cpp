#include "engine/convex/first_order/admm.hpp"

#include <algorithm>
#include <cmath>
#include <new>
#include <numeric>
#include <optional>

namespace quadbound::convex {
namespace {

constexpr Index round_length = 20;
/// The dual residual costs the safe bound, so it is kept below the primal one.
constexpr double residual_ratio = 0.3;
constexpr double least_penalty_ratio = 1e-7;  // A penalty beyond these only amplifies rounding.
constexpr double most_penalty_ratio = 1e7;    // It mirrors the least one.
constexpr double retuning_backoff = 1.3;      // ADMM converges only if changes become rare.
constexpr double least_retuning = 0.03;       // One change must not overshoot.
constexpr double most_retuning = 30.0;        // It mirrors the least one.

/// It returns the ratio of the sizes that the multipliers and the point can be expected to have.
double first_penalty(const Program& program, const std::vector<double>& weights) {
  double slope = 0;
  for (Index j = 0; j < program.variables(); ++j) {
    const bool is_free = program.lower[j] == -infinity && program.upper[j] == infinity;
    const double unit = is_free ? 1 : 1 / std::sqrt(weights[j]);
    double size = std::abs(program.cost[j]);
    if (program.curvature.count() > 0) {
      program.curvature.for_each_in_row(j, [&](Index, double value) { size += std::abs(value); });
    }
    slope += size * unit * size * unit;
  }
  return slope > 0 ? std::sqrt(slope / static_cast<double>(program.variables())) : 1;
}

class Member {
 public:
  Member(const Program& program, Result& answer)
      : program_(&program), answer_(&answer), weights_(equilibrating_weights(program)) {
    const double natural = first_penalty(program, weights_);
    if (!(penalty() > 0)) answer.penalty = natural;
    least_penalty_ = least_penalty_ratio * natural;
    most_penalty_ = most_penalty_ratio * natural;
  }

  [[nodiscard]] const std::vector<double>& weights() const { return weights_; }
  [[nodiscard]] double penalty() const { return answer_->penalty; }

  /// Takes in a report. It returns nothing if the member should go on.
  std::optional<Outcome> judge(const ConicReport& report, const Limits& limits) {
    if (!std::isfinite(report.objective + report.primal_residual + report.dual_residual))
      return Outcome::failed;
    const double constant = program_->constant;
    const double bound = report.bound + constant - 2 * epsilon * std::abs(constant);
    if (std::isfinite(bound)) answer_->bound.value = std::max(answer_->bound.value, bound);
    answer_->objective = report.objective + constant;
    answer_->dual_value = constant - report.curvature / 2 - report.support;
    if (report.contradiction > 0 && report.contradiction < infinity) {
      answer_->bound.value = infinity;
      return Outcome::infeasible;
    }
    if (answer_->bound.value >= limits.target) return Outcome::target_reached;
    if (answer_->iterations <= round_length) first_size_ = report.primal_size;
    if (const auto outcome = find_ray(report)) return outcome;

    const bool is_proven = std::isfinite(answer_->bound.value);
    const double gap =
        std::abs(answer_->objective - (is_proven ? answer_->bound.value : answer_->dual_value));
    const double size = std::max({std::abs(answer_->objective), std::abs(report.objective),
                                  1e-3 * report.dual_size * report.primal_size});
    const double infeasibility = report.primal_residual / (report.primal_size + 1e-3);
    if (infeasibility <= limits.tolerance &&
        gap <= std::max(limits.tolerance * size, limits.absolute) &&
        (is_proven || report.dual_residual <= limits.tolerance * (report.dual_size + 1e-3))) {
      return Outcome::optimal;
    }
    // A residual may hide this much of the objective.
    const double residual_gain = gap + report.primal_residual * report.dual_size;
    if (is_proven && limits.target < infinity &&
        residual_gain < limits.give_up_share * (limits.target - answer_->bound.value)) {
      return Outcome::target_missed;
    }
    return std::nullopt;
  }

  /// It balances the relative residuals, averaged over a few rounds. It is true after a change.
  bool retune(const ConicReport& report) {
    const double primal = report.primal_residual / (report.primal_size + 1e-300) + 1e-14;
    const double dual = report.dual_residual / (report.dual_size + 1e-300) + 1e-14;
    log_imbalance_ += std::log(report.dual_size > 0 ? residual_ratio * primal / dual : 1);
    if (++rounds_seen_ < rounds_between_) return false;
    const double factor = std::exp(log_imbalance_ / (2 * rounds_seen_));
    log_imbalance_ = rounds_seen_ = 0;
    const double worthwhile = program_->curvature.entries() > 0 ? 3 : 1.5;  // P needs a new factor
    if (factor < worthwhile && factor > 1 / worthwhile) return false;
    rounds_between_ *= retuning_backoff;
    const double before = penalty();
    answer_->penalty = std::clamp(before * std::clamp(factor, least_retuning, most_retuning),
                                  least_penalty_, most_penalty_);
    return penalty() != before;
  }

 private:
  /// The iterates of a program with no solution run off along a certificate.
  [[nodiscard]] std::optional<Outcome> find_ray(const ConicReport& report) const {
    constexpr double far = 1e6;
    if (std::isfinite(answer_->bound.value)) return std::nullopt;
    if (-report.support > far * report.ray_residual * (1 + first_size_)) return Outcome::infeasible;
    const double descent = -(report.objective + report.curvature * far);
    if (descent > far * report.dual_size * (1 + report.primal_residual)) return Outcome::unbounded;
    return std::nullopt;
  }

  const Program* program_;
  Result* answer_;
  std::vector<double> weights_;
  double least_penalty_;
  double most_penalty_;
  double first_size_ = 0;
  double log_imbalance_ = 0;
  double rounds_seen_ = 0;
  double rounds_between_ = 2;
};

class Run {
 public:
  Run(const Pattern& pattern, const Resources& resources, std::span<const Program> programs,
      std::span<Result> answers)
      : pattern_(pattern), programs_(programs), answers_(answers) {
    for (std::size_t k = 0; k < programs.size(); ++k)
      members_.emplace_back(programs[k], answers[k]);
    const auto fill = [this](Index k, double* record, double* product_values) {
      pattern_.fill(programs_[k], members_[k].weights(), answers_[k], record, product_values);
    };
    batch_ = resources.backend.load_conic({pattern.shape(), &pattern.product_pattern(),
                                           std::ssize(programs), pattern.iteration_work(), fill},
                                          resources.deadline);
  }

  void iterate(const Limits& limits) {
    std::vector<Index> active(programs_.size());
    std::iota(active.begin(), active.end(), 0);
    std::vector<ConicReport> reports(programs_.size());
    for (Index done = 0; done < limits.iterations && !active.empty();) {
      const Index length = std::min(round_length, limits.iterations - done);
      if (!batch_->run_round(active, length, reports)) return;
      done += length;
      std::erase_if(active, [&](Index k) {
        answers_[k].iterations = done;
        std::optional<Outcome> outcome = members_[k].judge(reports[k], limits);
        if (!outcome && done == limits.iterations) outcome = Outcome::unfinished;
        if (outcome) {
          finish(k, *outcome);
        } else if (members_[k].retune(reports[k])) {
          send_penalty(k);
        }
        return outcome.has_value();
      });
    }
  }

 private:
  void finish(Index k, Outcome outcome) {
    answers_[k].outcome = outcome;
    if (outcome == Outcome::failed) return;
    const kernels::ConicShape& shape = pattern_.shape();
    std::vector<double> x(shape.variables);
    std::vector<double> y(shape.rows);
    batch_->read(k, shape.at.primal, x);
    batch_->read(k, shape.at.dual, y);
    answers_[k].x = std::move(x);
    answers_[k].y = std::move(y);
  }

  void send_penalty(Index k) {
    std::vector<double> head{members_[k].penalty(), 1};
    if (programs_[k].curvature.entries() > 0) {
      head.resize(pattern_.shape().at.weight);
      pattern_.fill_factor(programs_[k], members_[k].weights(), members_[k].penalty(), head.data());
    }
    batch_->write(k, kernels::ConicLayout::penalty, head);
  }

  const Pattern& pattern_;
  std::span<const Program> programs_;
  std::span<Result> answers_;
  std::vector<Member> members_;
  std::unique_ptr<ConicBatch> batch_;
};

}  // namespace

AdmmSolver::AdmmSolver(const Program& sample, const Resources& resources, LinearSolve method)
    : resources_(resources),
      pattern_(sample, method, resources.memory, resources.deadline),
      work_(4 * pattern_.loading_work()) {
  resources.note_backend_use();
}

std::vector<Result> AdmmSolver::solve(std::span<const Program> programs,
                                      std::span<const Iterate> starts, const Limits& limits) {
  std::vector<Result> answers(programs.size());
  for (std::size_t k = 0; k < programs.size(); ++k) {
    if (!starts.empty()) answers[k] = {starts[k]};
    answers[k].first_row = programs[k].variables();
    answers[k].is_first_order = true;
  }
  const double bytes =
      ConicProblems{pattern_.shape(), &pattern_.product_pattern()}.bytes_per_member();
  if (bytes > resources_.memory) throw std::bad_alloc();
  // A batch that is larger than the device needs only costs fresh pages and cache misses.
  const double useful =
      std::max(2.0 * static_cast<double>(resources_.backend.conic_batch_size()), 3e7 / bytes);
  auto size = static_cast<std::size_t>(std::min(resources_.memory / bytes, useful));
  for (std::size_t first = 0; first < programs.size() && !resources_.deadline.passed();) {
    size = std::min(size, programs.size() - first);
    try {
      Run(pattern_, resources_, programs.subspan(first, size),
          std::span(answers).subspan(first, size))
          .iterate(limits);
      first += size;
    } catch (const std::bad_alloc&) {
      if (size == 1) throw;
      size /= 2;
    }
  }
  for (const Result& answer : answers) {
    work_ += pattern_.loading_work() +
             pattern_.iteration_work() * static_cast<double>(answer.iterations);
  }
  return answers;
}

}  // namespace quadbound::convex
