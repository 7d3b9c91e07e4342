// This file has Newton's method on the simplex, with W = ww'.

#include "kinds/robust_portfolio/methods.hpp"

namespace quadbound::robust_portfolio {
namespace {

constexpr int most_halvings = 40;      // The step is then below the rounding.
constexpr double armijo_share = 1e-4;  // This is the usual share of the predicted descent.
constexpr int most_idle_steps = 5;     // Rounding then hides any progress.

class ActiveSetNewton {
 public:
  ActiveSetNewton(const History& history, Values tilt, double radius)
      : history_(history), tilt_(tilt), radius_(radius), weights_(history.assets()) {
    Index best = 0;
    for (Index j = 0; j < history.assets(); ++j) {
      weights_[j] = 1;
      if (const double value = value_at(weights_); value < value_)
        std::tie(value_, best) = std::pair(value, j);
      weights_[j] = 0;
    }
    weights_[best] = 1;
  }

  /// It returns false once it can do no more.
  bool step() {
    const Vector losses = history_.losses({weights_});
    const Vector scores = tilt_along(losses, 1);
    Vector tilt(tilt_.begin(), tilt_.end());
    add_multiple(tilt, radius_, scores);
    const Vector gradient = gradient_at(history_, weights_, tilt);
    const double level = dot(gradient, weights_);
    const Index entering = std::ranges::min_element(gradient) - gradient.begin();
    if (level - gradient[entering] <= 1e-14 * largest_size(gradient)) return false;

    std::vector<Index> held;
    for (Index j = 0; j < history_.assets(); ++j) {
      if (weights_[j] > 0 && j != entering) held.push_back(j);
    }
    held.push_back(entering);
    const double deviation = dot(scores, losses) / static_cast<double>(history_.periods());
    Vector direction = newton_direction(held, gradient, hessian_on(held, tilt, scores, deviation));
    if (weights_[entering] == 0 && !(direction[entering] > 0)) {
      held.pop_back();
      direction = newton_direction(held, gradient, hessian_on(held, tilt, scores, deviation));
    }
    return move_along(direction, dot(direction, gradient));
  }

  [[nodiscard]] const Vector& weights() const { return weights_; }

 private:
  [[nodiscard]] double value_at(const Vector& weights) const {
    const Vector losses = history_.losses({weights});
    Vector tilt = tilt_along(losses, radius_);
    add_multiple(tilt, 1, tilt_);
    return tilted_mean(losses, tilt);
  }

  [[nodiscard]] Matrix hessian_on(const std::vector<Index>& held, Values tilt, Values scores,
                                  double deviation) const {
    const auto periods = static_cast<double>(history_.periods());
    const Vector moves = history_.deviations(weights_);
    const Matrix centred = history_.centred.select_rows(held);
    Matrix weighted = centred;
    // They are the losses' slopes, less their parts along the constant and the scores.
    Matrix slopes = centred;
    for (Index k = 0; k < centred.rows(); ++k) {
      for (Index t = 0; t < history_.periods(); ++t) {
        weighted[k][t] *= 2 * history_.aversion * (1 + tilt[t]) / periods;
        slopes[k][t] *= 2 * history_.aversion * moves[t] - 1;
      }
      const double mean = mean_of(slopes[k]);
      for (double& slope : slopes[k]) slope -= mean;
      add_multiple(slopes[k], -dot(slopes[k], scores) / periods, scores);
    }
    Matrix hessian = multiply(weighted, centred.transposed(), history_.deadline);
    if (radius_ > 0 && deviation > 0) {
      const Matrix spread = multiply(slopes, slopes.transposed(), history_.deadline);
      for (Index k = 0; k < hessian.rows(); ++k)
        add_multiple(hessian[k], radius_ / (deviation * periods), spread[k]);
    }
    return hessian;
  }

  /// The first asset makes up for the others' changes.
  [[nodiscard]] Vector newton_direction(const std::vector<Index>& held, Values gradient,
                                        const Matrix& hessian) const {
    const Index free = std::ssize(held) - 1;
    Matrix reduced(free, free);
    Matrix slopes(free, 1);
    for (Index i = 0; i < free; ++i) {
      slopes[i][0] = gradient[held[0]] - gradient[held[i + 1]];
      for (Index j = 0; j < free; ++j)
        reduced[i][j] =
            hessian[i + 1][j + 1] - hessian[i + 1][0] - hessian[0][j + 1] + hessian[0][0];
    }
    double shift = 1e-13 * (largest_size(reduced.values()) + largest_size(gradient));
    while (shift < infinity && !has_cholesky_factor(reduced, shift / 2, history_.deadline))
      shift *= 10;
    for (Index i = 0; i < free; ++i) reduced[i][i] += shift;
    const Matrix changes = solve_linear(reduced, slopes, history_.deadline);
    Vector direction(history_.assets());
    for (Index i = 0; i < free; ++i) {
      direction[held[i + 1]] = changes[i][0];
      direction[held[0]] -= changes[i][0];
    }
    return direction;
  }

  bool move_along(Values direction, double slope) {
    if (!(slope < 0)) return false;
    double length = 1;
    for (Index j = 0; j < history_.assets(); ++j) {
      if (direction[j] < 0) length = std::min(length, -weights_[j] / direction[j]);
    }
    // The last steps gain less than the value's rounding, but a proof needs their gradient.
    const double rounding = 1e-13 * std::abs(value_);
    for (int halving = 0; halving < most_halvings; ++halving, length /= 2) {
      Vector next = weights_;
      add_multiple(next, length, direction);
      for (double& weight : next) weight = weight > 1e-15 ? weight : 0;
      const double total = sum_of_sizes(next);
      for (double& weight : next) weight /= total;
      const double value = value_at(next);
      if (!(value <= value_ + armijo_share * length * slope + rounding)) continue;
      idle_steps_ = value < value_ - rounding ? 0 : idle_steps_ + 1;
      value_ = value;
      weights_ = std::move(next);
      return idle_steps_ < most_idle_steps;
    }
    return false;
  }

  const History& history_;
  Values tilt_;
  double radius_;
  Vector weights_;
  double value_ = infinity;
  int idle_steps_ = 0;
};

}  // namespace

Vector descend(const History& history, Values tilt, double radius, const Deadline& deadline) {
  ActiveSetNewton newton(history, tilt, radius);
  Index steps_left = 100 + 10 * history.assets();
  while (steps_left > 0 && !deadline.passed() && newton.step()) --steps_left;
  return newton.weights();
}

Vector gradient_at(const History& history, Values weights, Values tilt) {
  Vector pulls = history.deviations(weights);
  for (Index t = 0; t < history.periods(); ++t)
    pulls[t] = (1 + tilt[t]) * (2 * history.aversion * pulls[t] - 1);
  Vector gradient(history.assets());
  for (Index j = 0; j < history.assets(); ++j)
    gradient[j] =
        dot(history.centred[j], pulls) / static_cast<double>(history.periods()) - history.means[j];
  return gradient;
}

}  // namespace quadbound::robust_portfolio
