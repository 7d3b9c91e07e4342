#include "engine/convex/interior/method.hpp"

#include "engine/proof/convex_bound.hpp"

namespace quadbound::convex {
namespace {

constexpr Index most_steps = 150;
constexpr double ray_tolerance = 1e-9;  // A ray's residual may be this share of what it gains.
constexpr double error_progress = 0.9;  // A step that leaves more of the error is idle.
constexpr double ray_ratio = 1e-2;      // No ray is sought until kappa nears tau.

/// It reads each iterate in the program's units, keeps the best, and says when to stop.
class Judge {
 public:
  Judge(const Program& program, const StandardForm& form, const Limits& limits, Result& answer,
        const Deadline& deadline)
      : deadline_(deadline),
        program_(program),
        form_(form),
        limits_(limits),
        answer_(answer),
        is_boxed_(program.has_finite_box()) {}

  std::optional<Outcome> judge(const Embedding::State& state) {
    if (const auto outcome = find_ray(state)) return outcome;
    const double unit = form_.objective_unit / state.tau;
    const double objective = unit * dot(form_.cost, state.x) + program_.constant;
    const double estimate = program_.constant - unit * dot(form_.offset, state.z) +
                            unit * least_product(state.dual_residual, state);
    // A residual may hide this much of the objective.
    const double residual_gain = unit * std::abs(dot(state.z, state.primal_residual)) / state.tau;
    const double gap = std::abs(objective - estimate) + residual_gain;
    const double allowed = std::max(
        {limits_.tolerance * std::abs(objective), limits_.absolute, 1e-12 * form_.objective_unit});
    const double primal_error = primal_infeasibility(state);
    const double dual_error = is_boxed_ ? 0 : largest_size(state.dual_residual) / state.tau;
    const double feasibility = is_boxed_ ? std::max(limits_.tolerance, 1e-9) : 1e-8;
    const double error =
        std::max({gap / allowed, primal_error / feasibility, dual_error / feasibility});

    ++idle_steps_;
    if (error < error_progress * least_error_ || state.kappa > state.tau || state.mu > 1e-7)
      idle_steps_ = 0;
    if (error < least_error_) {
      least_error_ = error;
      answer_.objective = objective;
      answer_.residual_gain = residual_gain;
      answer_.x = form_.point_of(state.x, state.tau);
    }
    if ((is_boxed_ || dual_error <= 1e-7) &&
        (is_boxed_ ? estimate > answer_.dual_value : error == least_error_)) {
      answer_.dual_value = estimate;
      answer_.y = form_.multipliers_of(state.z, state.tau);
    }
    if (is_boxed_ && estimate >= limits_.target) {
      prove();
      if (answer_.bound.value >= limits_.target) return Outcome::target_reached;
    }
    if (error <= 1) return Outcome::optimal;
    if (is_boxed_ && primal_error < 1e-2 && limits_.target < infinity &&
        gap < limits_.give_up_share * (limits_.target - estimate)) {
      return Outcome::target_missed;
    }
    return idle_steps_ > 4 ? std::optional(Outcome::unfinished) : std::nullopt;
  }

  void prove() {
    if (is_boxed_ && !answer_.y.empty())
      answer_.bound.value =
          std::max(answer_.bound.value, proof::proven_bound(program_, answer_.y, deadline_));
  }

 private:
  /// It bounds these slopes' product with a point of the box, or else of the iterate's size.
  [[nodiscard]] double least_product(Values slopes, const Embedding::State& state) const {
    double sum = 0;
    for (Index j = 0; j < form_.variables(); ++j) {
      const double side = slopes[j] > 0 ? program_.lower[j] : program_.upper[j];
      sum += is_boxed_ ? slopes[j] * side / form_.variable_units[j]
                       : -std::abs(slopes[j] * state.x[j]) / state.tau;
    }
    return sum;
  }

  /// With no box the point is the answer, and so the program's own units count too.
  [[nodiscard]] double primal_infeasibility(const Embedding::State& state) const {
    double worst = 0;
    for (Index i = 0; i < form_.rows.count(); ++i) {
      const double unit = is_boxed_ ? 1 : std::max(1.0, 0.1 * form_.violation_units[i]);
      worst = std::max(worst, unit * std::abs(state.primal_residual[i]));
    }
    return worst / state.tau;
  }

  std::optional<Outcome> find_ray(const Embedding::State& state) {
    if (state.kappa < ray_ratio * state.tau) return std::nullopt;
    Vector pull = state.dual_residual;  // It becomes -A'z.
    add_multiple(pull, -state.tau, form_.cost);
    const double gain = -dot(form_.offset, state.z);
    if (gain > 0 && (is_boxed_ ? gain + least_product(pull, state) > 0
                               : largest_size(pull) < ray_tolerance * gain)) {
      Vector y = form_.multipliers_of(state.z, gain);
      if (!is_boxed_ || proof::proves_infeasible(program_, y, deadline_)) {
        if (is_boxed_) answer_.bound.value = infinity;
        answer_.y = std::move(y);
        return Outcome::infeasible;
      }
    }
    Vector outside = state.primal_residual;  // It becomes Ax - s.
    add_multiple(outside, -state.tau, form_.offset);
    const double descent = -dot(form_.cost, state.x);
    if (!(largest_size(outside) < ray_tolerance * descent)) return std::nullopt;
    answer_.x = form_.point_of(state.x, descent);
    return Outcome::unbounded;
  }

  const Deadline& deadline_;
  const Program& program_;
  const StandardForm& form_;
  const Limits& limits_;
  Result& answer_;
  bool is_boxed_;
  double least_error_ = infinity;
  int idle_steps_ = 0;
};

}  // namespace

InteriorMethod::InteriorMethod(const Program& program, const Deadline& deadline)
    : program_(program), form_(program, deadline), matrix_(form_, deadline) {}

double InteriorMethod::iteration_work() const {
  return 5000 + matrix_.work() + 15 * static_cast<double>(form_.rows.entries()) +
         80 * static_cast<double>(form_.rows.count());
}

double InteriorMethod::bytes() const {
  return matrix_.bytes() + 50 * static_cast<double>(form_.rows.entries()) +
         300 * static_cast<double>(form_.rows.count());
}

Result InteriorMethod::solve(const Limits& limits, const Host& host) {
  Result answer;
  answer.first_row = program_.variables();
  Embedding path(form_, matrix_, host);
  Judge judge(program_, form_, limits, answer, host.deadline);
  const Embedding::Dependence dependence = path.remove_dependence();
  answer.dependent_columns = dependence.removed;
  std::optional<Outcome> outcome = judge.judge(path.state());
  if (!dependence.ray.empty()) {
    outcome = Outcome::unbounded;
    answer.x = form_.point_of(dependence.ray, 1);
  }
  while (!outcome && answer.iterations < std::min(limits.iterations, most_steps) && path.step()) {
    ++answer.iterations;
    outcome = judge.judge(path.state());
  }
  answer.outcome = outcome.value_or(Outcome::unfinished);
  if (outcome != Outcome::infeasible && outcome != Outcome::target_reached) judge.prove();
  return answer;
}

}  // namespace quadbound::convex
