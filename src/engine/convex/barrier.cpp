// With z = (x, s), and h = rows(x) - s, each inner problem minimises
//
//   f(x) + estimates'h + |h|^2 / (2 regularisation) - barrier * sum of log(distance to a bound).

#include "engine/convex/barrier.hpp"

#include <array>
#include <utility>

namespace quadbound::quadratic {
namespace {

constexpr double least_barrier = 1e-12;
constexpr double least_regularisation = 1e-8;
constexpr double least_shift = 1e-9;
constexpr double diverged = 1e10;
/// This is a pull, in barriers, that keeps the barrier from pushing a variable off to infinity.
constexpr double damping = 1e-3;
constexpr double violation_share = 0.03;       // A start that is far off needs a wide barrier.
constexpr int most_wide_steps = 25;            // Newton's method then counts as stuck.
constexpr int most_narrow_steps = 6;           // Near the end it should converge at once.
constexpr double infeasible_ratio = 1e5;       // A violation that outlasts the penalty is real.
constexpr int failed_step_cost = 10;           // A few failed steps end a barrier's turn.
constexpr double least_distance_share = 1e-4;  // A step stays this far from a bound.
constexpr int most_backtracks = 20;            // The step is then too short to matter.

/// It calls `visit(row, column, value)` for the Hessian of the Lagrangian and the Jacobian.
template <class Visit>
void for_each_derivative(const Model& model, std::span<const double> x,
                         std::span<const double> multipliers, const Visit& visit) {
  const auto visit_hessian = [&](const Quadratic& function, double factor) {
    for (const auto& [i, j, coefficient] : function.products)
      visit(j, i, (i == j ? 2 : 1) * factor * coefficient);
  };
  visit_hessian(model.objective, 1);
  for (Index i = 0; i < std::ssize(model.rows); ++i) {
    visit_hessian(model.rows[i].function, multipliers[i]);
    model.rows[i].function.for_each_slope(
        x, [&](Index j, double slope) { visit(model.variables() + i, j, slope); });
  }
}

LdlPattern newton_pattern(const Model& model, const Deadline& deadline) {
  const Point zeros(model.variables() + model.rows.size());
  std::vector<Position> positions(zeros.size());
  for (Index k = 0; k < std::ssize(zeros); ++k) positions[k] = {k, k};
  for_each_derivative(model, zeros, zeros, [&](Index i, Index j, double) {
    positions.push_back({i, j});
  });
  return {std::ssize(zeros), positions, deadline};
}

/// This is one finite bound of an entry of z that can move.
struct ActiveBound {
  Index entry;
  double sign;  ///< This is 1 for a lower bound.
  double place;
  double multiplier;
  double pull;

  [[nodiscard]] double distance(const Point& z) const { return sign * (z[entry] - place); }
};

struct Direction {
  Point z;
  Point multipliers;
};

class BarrierRun {
 public:
  BarrierRun(const Model& model, const LdlPattern& pattern, const Box& box, Point start,
             double barrier, const Deadline& deadline)
      : model_(model),
        n_(model.variables()),
        m_(std::ssize(model.rows)),
        ldl_(pattern, deadline),
        barrier_(barrier),
        z_(std::move(start)),
        is_fixed_(n_ + m_),
        multipliers_(m_),
        estimates_(m_) {
    // A barrier that is weak beside the violation would let the first steps jam at the bounds.
    for (const Row& row : model.rows) {
      const double value = row.function(z_);
      barrier_ = std::max(barrier_, violation_share * std::abs(value - row.sides.clamp(value)));
    }
    regularisation_ = barrier_;
    for (Index j = 0; j < n_; ++j) enter(j, box[j]);
    for (Index i = 0; i < m_; ++i) {
      z_.push_back(model.rows[i].function(z_));
      enter(n_ + i, model.rows[i].sides);
    }
  }

  convex::Result run(const LocalLimits& limits) {
    int steps_on_this_barrier = 0;
    int final_updates = 0;
    Index iteration = 0;
    for (; iteration < limits.iterations && !limits.deadline.passed(); ++iteration) {
      linearise();
      if (!(size_ < diverged)) break;
      const bool is_stuck =
          steps_on_this_barrier > (barrier_ > 1e-9 ? most_wide_steps : most_narrow_steps);
      if (inner_error() <= std::max(10 * barrier_, 1e-10) || is_stuck) {
        if (barrier_ == least_barrier && (violation_ < 1e-13 || ++final_updates > 3)) break;
        if (violation_ > infeasible_ratio * regularisation_) break;
        tighten();
        steps_on_this_barrier = 0;
        linearise();
      }
      if (!factor()) break;
      steps_on_this_barrier += take_step() ? 1 : failed_step_cost;
    }
    z_.resize(n_);
    multipliers_.insert(multipliers_.begin(), n_, 0);
    convex::Result result{{std::move(z_), std::move(multipliers_)}};
    result.first_row = n_;
    result.iterations = iteration + 1;
    return result;
  }

 private:
  /// The barrier waits for feasibility, since without it a point jams at its bounds.
  void tighten() {
    estimates_ = multipliers_;
    if (violation_ > 4 * barrier_ && regularisation_ > least_regularisation) {
      regularisation_ /= 10;
    } else {
      barrier_ = std::max(least_barrier, barrier_ * std::clamp(std::sqrt(barrier_), 0.01, 0.2));
    }
    regularisation_ = std::max(least_regularisation, std::min(regularisation_, barrier_));
  }

  void enter(Index k, Interval bounds) {
    z_[k] = bounds.clamp(z_[k]);
    is_fixed_[k] = bounds.width() < 1e-9 * std::max(1.0, std::abs(z_[k]));
    if (is_fixed_[k]) return;
    const double push =
        std::min(1e-2, 10 * barrier_) * std::min(std::max(1.0, std::abs(z_[k])), bounds.width());
    z_[k] = Interval{bounds.lower + push, bounds.upper - push}.clamp(z_[k]);
    for (const auto& [sign, place] :
         {std::pair(1.0, bounds.lower), std::pair(-1.0, bounds.upper)}) {
      if (std::isinf(place)) continue;
      ActiveBound& wall =
          walls_.emplace_back(ActiveBound{k, sign, place, 0, bounds.is_finite() ? 0 : damping});
      wall.multiplier = barrier_ / wall.distance(z_);
      if (k >= n_) multipliers_[k - n_] -= sign * wall.multiplier;
    }
  }

  void linearise() {
    gradient_.assign(n_ + m_, 0);
    stiffness_.assign(n_ + m_, 0);
    residuals_.resize(m_);
    model_.objective.for_each_slope(z_, [&](Index j, double slope) { gradient_[j] += slope; });
    violation_ = size_ = 0;
    for (Index i = 0; i < m_; ++i) {
      const Quadratic& function = model_.rows[i].function;
      function.for_each_slope(
          z_, [&](Index j, double slope) { gradient_[j] += multipliers_[i] * slope; });
      gradient_[n_ + i] = -multipliers_[i];
      residuals_[i] = function(z_) - z_[n_ + i];
      violation_ = std::max(violation_, std::abs(residuals_[i]));
    }
    stationarity_ = gradient_;
    for (const ActiveBound& wall : walls_) {
      gradient_[wall.entry] += wall.sign * barrier_ * (wall.pull - 1 / wall.distance(z_));
      stationarity_[wall.entry] += wall.sign * (barrier_ * wall.pull - wall.multiplier);
      stiffness_[wall.entry] += wall.multiplier / wall.distance(z_);
    }
    for (Index k = 0; k < n_ + m_; ++k) {
      if (is_fixed_[k]) gradient_[k] = stationarity_[k] = 0;
      if (k < n_) size_ += std::abs(z_[k]) / static_cast<double>(n_);
    }
  }

  [[nodiscard]] double shifted_residual(Index i) const {
    return residuals_[i] - regularisation_ * (multipliers_[i] - estimates_[i]);
  }

  [[nodiscard]] double inner_error() const {
    double error = 0;
    for (const double part : stationarity_) error = std::max(error, std::abs(part));
    for (Index i = 0; i < m_; ++i) error = std::max(error, std::abs(shifted_residual(i)));
    for (const ActiveBound& wall : walls_)
      error = std::max(error, std::abs(wall.multiplier * wall.distance(z_) - barrier_));
    return error;
  }

  [[nodiscard]] double slack_compliance(Index i) const {
    return is_fixed_[n_ + i] ? 0 : 1 / stiffness_[n_ + i];
  }

  /// Shifts the Hessian until the step is one of descent.
  bool factor() {
    values_.resize(n_ + m_);
    for (Index i = 0; i < m_; ++i) values_[n_ + i] = -regularisation_ - slack_compliance(i);
    for_each_derivative(model_, z_, multipliers_, [&](Index i, Index j, double value) {
      values_.push_back(is_fixed_[j] || (i < n_ && is_fixed_[i]) ? 0 : value);
    });
    for (double shift = least_shift; shift < diverged;
         shift = std::max({8 * shift, last_shift_ / 3, 1e-7})) {
      for (Index j = 0; j < n_; ++j) values_[j] = is_fixed_[j] ? 1 : stiffness_[j] + shift;
      if (!ldl_.factor(values_) || ldl_.negative_pivots() != m_) continue;
      if (shift > least_shift) last_shift_ = shift;
      return true;
    }
    return false;
  }

  /// It returns the step that cancels these gradients of z and residuals of the rows.
  [[nodiscard]] Direction solve(const Point& gradient, const Point& residuals) const {
    Point step(n_ + m_);
    for (Index j = 0; j < n_; ++j) step[j] = -gradient[j];
    for (Index i = 0; i < m_; ++i)
      step[n_ + i] = -residuals[i] - slack_compliance(i) * gradient[n_ + i];
    ldl_.solve(step);
    Point multipliers(step.begin() + n_, step.end());
    for (Index i = 0; i < m_; ++i) {
      double& slack = step[n_ + i];
      slack = slack_compliance(i) * (multipliers[i] - gradient[n_ + i]);
      if (slack_compliance(i) < 1) continue;
      // Far from its sides that product is all rounding, and the slack just follows the row.
      slack = residuals[i] - regularisation_ * multipliers[i];
      model_.rows[i].function.for_each_slope(
          z_, [&](Index j, double slope) { slack += slope * step[j]; });
    }
    return {std::move(step), std::move(multipliers)};
  }

  /// It returns its value, and the sum of its terms' sizes.
  [[nodiscard]] std::array<double, 2> merit(const Point& z) const {
    double value = model_.objective(z) - model_.objective.constant;
    double size = 1 + std::abs(value);
    for (Index i = 0; i < m_; ++i) {
      const double residual = model_.rows[i].function(z) - z[n_ + i];
      value += residual * (estimates_[i] + residual / (2 * regularisation_));
      size += std::abs(multipliers_[i]) * (1 + std::abs(z[n_ + i]));
    }
    for (const ActiveBound& wall : walls_) {
      if (!(wall.distance(z) > least_distance_share * wall.distance(z_))) return {infinity, size};
      value += barrier_ * (wall.pull * wall.distance(z) - std::log(wall.distance(z)));
    }
    return {value, size};
  }

  /// It returns a second-order correction for the curvature of the rows.
  [[nodiscard]] Point bend_for(const Point& step) const {
    Point curvature(m_);
    for (Index i = 0; i < m_; ++i) {
      for (const auto& [j, k, coefficient] : model_.rows[i].function.products)
        curvature[i] += coefficient * step[j] * step[k];
    }
    return solve(Point(n_ + m_), curvature).z;
  }

  bool take_step() {
    Point shifted(m_);
    for (Index i = 0; i < m_; ++i) shifted[i] = shifted_residual(i);
    const Direction step = solve(gradient_, shifted);
    constexpr double to_wall = 0.995;
    double length = 1;
    // Where there is no curvature yet, Newton's step is far too long.
    for (Index j = 0; j < n_; ++j)
      length = std::min(length, 10 * (1 + size_ + std::abs(z_[j])) / std::abs(step.z[j]));
    for (const ActiveBound& wall : walls_) {
      const double approach = -wall.sign * step.z[wall.entry];
      if (approach > 0) length = std::min(length, to_wall * wall.distance(z_) / approach);
    }

    const auto [before, size] = merit(z_);
    Point trial(n_ + m_);
    Point bend(n_ + m_);
    for (int attempt = 0;; ++attempt) {
      for (Index k = 0; k < n_ + m_; ++k)
        trial[k] = z_[k] + length * (step.z[k] + length * bend[k]);
      if (merit(trial)[0] <= before + 100 * epsilon * size) break;
      if (attempt == most_backtracks) return false;
      if (attempt == 0) {
        bend = bend_for(step.z);
      } else {
        length /= attempt < 8 ? 2 : 8;
      }
    }

    for (Index i = 0; i < m_; ++i) multipliers_[i] += length * step.multipliers[i];
    for (ActiveBound& wall : walls_) {
      const double newton =
          (barrier_ - wall.multiplier * wall.sign * step.z[wall.entry]) / wall.distance(z_);
      const double central = barrier_ / wall.distance(trial);
      wall.multiplier = std::clamp(std::max(newton, (1 - to_wall) * wall.multiplier),
                                   1e-6 * central, 1e6 * central);
    }
    z_ = std::move(trial);
    return true;
  }

  const Model& model_;
  Index n_;
  Index m_;
  SparseLdl ldl_;
  double barrier_;
  double regularisation_;
  double last_shift_ = 0;
  Point z_;
  std::vector<bool> is_fixed_;
  std::vector<ActiveBound> walls_;
  Point multipliers_;
  Point estimates_;
  Point gradient_;      // This is the gradient of the Lagrangian and the barrier.
  Point stationarity_;  // This is the same with the walls' multipliers in the barrier's place.
  Point stiffness_;     // This is the barrier's primal-dual curvature.
  Point residuals_;     // This is h.
  Point values_;        // These are the values of the Newton system.
  double violation_ = 0;
  double size_ = 0;
};

}  // namespace

BarrierSolver::BarrierSolver(const Model& model, const Deadline& deadline)
    : model_(model), pattern_(newton_pattern(model, deadline)) {}

convex::Result BarrierSolver::solve(const Box& box, Point start, const LocalLimits& limits) const {
  return BarrierRun(model_, pattern_, box, std::move(start), limits.barrier, limits.deadline)
      .run(limits);
}

double BarrierSolver::work_of(const convex::Result& result) const {
  const auto terms = static_cast<double>(pattern_.positions());
  return static_cast<double>(result.iterations) * (2 * pattern_.work() + 60 * terms + 2000);
}

}  // namespace quadbound::quadratic
