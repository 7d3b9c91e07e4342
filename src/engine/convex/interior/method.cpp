#include "engine/convex/interior/method.hpp"

#include "engine/convex/interior/path.hpp"
#include "engine/proof/convex_bound.hpp"

namespace quadbound::convex {
namespace {

constexpr Index most_steps = 200;       // This is for each of the two paths.
constexpr double ray_tolerance = 1e-9;  // A ray's residual may be this share of what it gains.
constexpr double first_ray_tolerance = 1e-4;  // A caller may be able to mend such a ray.
constexpr double error_progress = 0.9;        // A step that leaves more of the error is idle.
constexpr double ray_ratio = 1e-2;            // No ray is sought until kappa nears tau.
/// An accepted result is sharpened by a few steps, if they take no more nanoseconds than this.
constexpr double spare_work = 5e5;
/// After so long a step a deadline may leave no time for a proof, and so each iterate gets one.
constexpr double slow_iteration = 1e8;
constexpr double tightening = 0.2;  // A refused result is offered again at this share of its error.

using State = CentralPath::State;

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
        proves_(program.has_finite_box() && !program.has_curvature() && !limits.accepts) {}

  void start_path() {
    idle_steps_ = 0;
    path_error_ = infinity;
    least_figures_.fill(infinity);
  }

  std::optional<Outcome> judge(const State& state) {
    if (const auto outcome = find_ray(state)) return outcome;
    const auto& [primal_residual, dual_residual] = state.residuals;
    const double unit = form_.objective_unit / state.tau;
    const double curvature = dot(state.curvature, state.x) / state.tau / 2;
    const double objective = unit * (dot(form_.cost, state.x) + curvature) + program_.constant;
    const double estimate = program_.constant - unit * (dot(form_.offset, state.z) + curvature) +
                            unit * least_product(dual_residual, state);
    // A residual may hide this much of the objective.
    const double residual_gain = unit * std::abs(dot(state.z, primal_residual)) / state.tau;
    const double gap = std::abs(objective - estimate) + residual_gain;
    const double requested = std::max(limits_.tolerance * std::abs(objective), limits_.absolute);
    const double noise =
        (form_.scale == StandardForm::Scale::largest ? 1e-15 : 1e-12) * form_.objective_unit;
    const double allowed = std::max(requested, noise);
    const double primal_error = primal_infeasibility(state);
    const double dual_error = proves_ ? 0 : largest_size(dual_residual) / dual_size(state);
    const double feasibility = proves_           ? std::max(limits_.tolerance, 1e-9)
                               : limits_.accepts ? 1e-7
                                                 : 1e-8;
    const double error =
        std::max({gap / allowed, primal_error / feasibility, dual_error / feasibility});

    note_progress(state, error);
    const bool is_best = error < least_error_;
    if (is_best) {
      least_error_ = error;
      exceeds_request_ = gap > requested;
      answer_.objective = objective;
      answer_.residual_gain = residual_gain;
      answer_.violation = primal_error;
      answer_.x = form_.point_of(state.x, state.tau);
    }
    if (proves_ ? estimate > answer_.dual_value
                : is_best && (dual_error <= 1e-7 || limits_.accepts)) {
      answer_.dual_value = estimate;
      answer_.y = form_.multipliers_of(form_.prices_of(state.z), state.tau);
    }
    if (proves_ && estimate >= limits_.target) {
      prove();
      if (answer_.bound.value >= limits_.target) return Outcome::target_reached;
    }
    if (is_best && error <= wanted_error_) {
      if (!limits_.accepts || limits_.accepts(answer_)) return Outcome::optimal;
      wanted_error_ = tightening * error;
    }
    if (proves_ && primal_error < 1e-2 && limits_.target < infinity &&
        gap < limits_.give_up_share * (limits_.target - estimate)) {
      return Outcome::target_missed;
    }
    const int patience = state.kappa > 0 || error < 1e3 ? 4 : 8;
    return idle_steps_ > patience ? std::optional(Outcome::unfinished) : std::nullopt;
  }

  /// It goes on from an accepted result while each step gains, and offers the best once more. The
  /// point and the multipliers are then far better than the gap alone would make them.
  void sharpen(const std::function<bool()>& step, const State& state) {
    const double accepted_error = least_error_;
    wanted_error_ = -1;
    wanted_ray_ = 0;
    Result accepted = answer_;
    const auto wants_more = [&] {
      return limits_.accepts ? least_error_ * limits_.tolerance > 1e-11
                             : exceeds_request_ && !proves_;
    };
    for (double before = infinity; least_error_ < before / 2 && wants_more() && step();
         ++answer_.iterations) {
      before = least_error_;
      judge(state);
    }
    if (!(least_error_ < accepted_error && (!limits_.accepts || limits_.accepts(answer_))))
      answer_ = std::move(accepted);
  }

  [[nodiscard]] double least_error() const { return least_error_; }

  void prove() {
    if (proves_ && !answer_.y.empty())
      answer_.bound.value =
          std::max(answer_.bound.value, proof::proven_bound(program_, answer_.y, deadline_));
  }

 private:
  /// With tau held, a residual may fall steadily while the others and the gap rise.
  void note_progress(const State& state, double error) {
    bool is_under_way = state.kappa > 0 && (state.kappa > state.tau || state.mu > 1e-7);
    const std::array figures{state.mu, largest_size(state.residuals.primal),
                             largest_size(state.residuals.dual)};
    for (std::size_t k = 0; k < figures.size(); ++k) {
      if (!(figures[k] < error_progress * least_figures_[k])) continue;
      least_figures_[k] = figures[k];
      is_under_way = is_under_way || (figures[k] > 1e-12 && error > 1);
    }
    idle_steps_ = is_under_way || error < error_progress * path_error_ ? 0 : idle_steps_ + 1;
    // Products that grow so far show that there is no solution, which the other path can prove.
    if (state.kappa == 0 && state.mu > 1e6 * std::max(least_figures_[0], 1e-3))
      idle_steps_ = most_steps;
    path_error_ = std::min(path_error_, error);
  }

  /// It bounds these slopes' product with a point of the box, or else of the iterate's size.
  [[nodiscard]] double least_product(Values slopes, const State& state) const {
    double sum = 0;
    for (Index j = 0; j < form_.variables(); ++j) {
      sum += proves_ ? slopes[j] * (slopes[j] > 0 ? form_.lower[j] : form_.upper[j])
                     : -std::abs(slopes[j] * state.x[j]) / state.tau;
    }
    return sum;
  }

  /// Rounding alone leaves a residual where the multipliers are huge. But only a caller that proves
  /// its own bound can tell that from a program without a solution.
  [[nodiscard]] double dual_size(const State& state) const {
    const bool may_be_huge = limits_.accepts && state.kappa < state.tau;
    return std::max(
        {state.tau, largest_size(state.curvature), may_be_huge ? 1e-5 * largest_size(state.z) : 0});
  }

  /// Where the point is the answer, the program's own units count too.
  [[nodiscard]] double primal_infeasibility(const State& state) const {
    const Index n = form_.variables();
    const auto unit_of = [&](Index slot, Index entry) {
      if (proves_) return 1.0;
      const double own = entry < n ? 1 / form_.variable_units[entry] : form_.row_factors[entry - n];
      return std::max(1.0, 0.1 / std::max(own, std::abs(form_.offset[slot])));
    };
    const Values residual = state.residuals.primal;
    double worst = 0;
    for (Index k = 0; k < form_.scalar_slots(); ++k) {
      const double miss = k < form_.equations ? std::abs(residual[k]) : -residual[k] - state.s[k];
      if (miss > 0) worst = std::max(worst, miss * unit_of(k, form_.sides[k].entry));
    }
    const Index shift = n + form_.scalar_rows - form_.scalar_slots();
    for (Index k = form_.scalar_slots(); k < form_.slots(); ++k) {
      if (residual[k] != 0) worst = std::max(worst, std::abs(residual[k]) * unit_of(k, k + shift));
    }
    return worst / state.tau;
  }

  std::optional<Outcome> find_ray(const State& state) {
    if (state.kappa > 0 && state.kappa < ray_ratio * state.tau) return std::nullopt;
    if (const double gain = -dot(form_.offset, state.z); gain > 0) {
      Vector pull = state.residuals.dual;  // It becomes -G'z.
      add_multiple(pull, -state.tau, form_.cost);
      add_multiple(pull, -1, state.curvature);
      if (const double share = largest_size(pull) * reach_of(state, state.x) / gain;
          limits_.accepts && share < wanted_ray_ &&
          gain > 100 * std::abs(dot(form_.cost, state.x) +
                                dot(state.curvature, state.x) / state.tau)) {
        wanted_ray_ = share / 30;
        Result ray{{.y = form_.multipliers_of(form_.prices_of(state.z), gain)}};
        ray.outcome = Outcome::infeasible;
        ray.first_row = answer_.first_row;
        if (limits_.accepts(ray)) {
          answer_.y = std::move(ray.y);
          return Outcome::infeasible;
        }
      }
      const bool is_ray =
          proves_ ? gain + least_product(pull, state) > 0
                  : largest_size(pull) * reach_of(state, state.x) < ray_tolerance * gain;
      Vector y = is_ray ? form_.multipliers_of(form_.prices_of(state.z), gain) : Vector();
      if (is_ray && (!proves_ || proof::proves_infeasible(program_, y, deadline_))) {
        if (proves_) answer_.bound.value = infinity;
        answer_.y = std::move(y);
        return Outcome::infeasible;
      }
    }
    const double descent = -dot(form_.cost, state.x);
    if (!(largest_size(state.curvature) < ray_tolerance * descent)) return std::nullopt;
    Vector outside = state.residuals.primal;  // It becomes Gx - s.
    add_multiple(outside, -state.tau, form_.offset);
    if (!(largest_size(outside) * reach_of(state, state.z) < ray_tolerance * descent))
      return std::nullopt;
    answer_.x = form_.point_of(state.x, descent);
    return Outcome::unbounded;
  }

  /// A ray rules out only solutions up to some size. Where tau is held, the other half of the
  /// iterate shows what size is to be expected.
  static double reach_of(const State& state, Values half) {
    return state.kappa > 0 ? 1 : std::max(1.0, 1e-3 * largest_size(half));
  }

  const Deadline& deadline_;
  const Program& program_;
  const StandardForm& form_;
  const Limits& limits_;
  Result& answer_;
  bool proves_;  // A finite box lets it prove a bound at each iterate.
  double least_error_ = infinity;
  double wanted_error_ = 1;
  bool exceeds_request_ = false;  // The best gap passes only as noise, which is an estimate.
  double path_error_ = infinity;
  std::array<double, 3> least_figures_{};  // These are mu and the two residuals, on this path.
  double wanted_ray_ = first_ray_tolerance;
  int idle_steps_ = 0;
};

}  // namespace

InteriorMethod::InteriorMethod(const Program& program, const Deadline& deadline, double most_work,
                               StandardForm::Scale scale, InteriorMethod* earlier)
    : program_(program),
      form_(program, scale, deadline),
      pattern_(form_, most_work, deadline, earlier != nullptr ? &earlier->pattern_ : nullptr) {}

double InteriorMethod::iteration_work() const {
  if (!pattern_.ldl) return infinity;
  double work = 5000 + pattern_.ldl->work() + 8 * pattern_.ldl->factor_entries() +
                10 * static_cast<double>(form_.rows.entries()) +
                40 * static_cast<double>(form_.slots());
  for (const SchurTerm& term : pattern_.terms) work += term.work();
  for (const Cone& cone : form_.cones) {
    const auto order = static_cast<double>(cone.order);
    if (cone.is_matrix()) work += 2000 + order * order * (40 + order / 2);
  }
  return work;
}

double InteriorMethod::bytes() const {
  if (!pattern_.ldl) return infinity;
  double bytes = pattern_.ldl->bytes() + 50 * static_cast<double>(form_.rows.entries()) +
                 200 * static_cast<double>(form_.slots() + form_.variables());
  for (const Cone& cone : form_.cones) {
    if (cone.is_matrix()) bytes += 8 * (SemidefiniteCone::matrices + 1) * std::pow(cone.order, 2);
  }
  return bytes;
}

void InteriorMethod::solve(const Limits& limits, const Host& host, Result& answer,
                           const Iterate* near) {
  answer = {};
  answer.first_row = program_.variables();
  CentralPath path(form_, pattern_, host);
  Judge judge(program_, form_, limits, answer, host.deadline);
  const bool is_slow = iteration_work() > slow_iteration;
  const auto follow = [&](CentralPath::Tau tau) {
    const Index last = std::min(limits.iterations, answer.iterations + most_steps);
    judge.start_path();
    const bool has_started = near != nullptr ? path.start_near(*near) : path.start(tau);
    std::optional<Outcome> outcome = has_started ? judge.judge(path.state()) : Outcome::unfinished;
    while (!outcome && answer.iterations < last && !host.deadline.passed() && path.step()) {
      ++answer.iterations;
      outcome = judge.judge(path.state());
      if (!outcome && is_slow) judge.prove();
    }
    return outcome.value_or(Outcome::unfinished);
  };
  if (limits.accepts && form_.scale == StandardForm::Scale::typical)
    answer.outcome = follow(CentralPath::Tau::held);
  if (near == nullptr && answer.outcome == Outcome::unfinished && judge.least_error() > 1 &&
      (answer.x.empty() || (answer.iterations < limits.iterations && !host.deadline.passed())))
    answer.outcome = follow(CentralPath::Tau::free);
  if (answer.outcome == Outcome::optimal) {
    const double cheap_steps =
        std::max(spare_work / iteration_work(), limits.tolerance > 1e-5 ? 2.0 : 0.0);
    const Index last = std::min(limits.iterations,
                                answer.iterations + static_cast<Index>(std::min(cheap_steps, 4.0)));
    judge.sharpen(
        [&] { return answer.iterations < last && !host.deadline.passed() && path.step(); },
        path.state());
  }
  error_ = judge.least_error();
  if (answer.outcome != Outcome::infeasible && answer.outcome != Outcome::target_reached)
    judge.prove();
}

}  // namespace quadbound::convex
