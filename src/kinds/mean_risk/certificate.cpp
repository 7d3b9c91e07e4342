// For prices of the rows, and any w with w'Qw <= 1, the objective is at least the linear function
// (c + beta Qw + A'prices)'x - b'prices. Its least value on the box is a bound at every iteration.

#include "kinds/mean_risk/ellas.hpp"

namespace quadbound::mean_risk {
namespace {

/// It adds the rows to slopes'x - errors'|x|, and returns the least value on the box. The slopes
/// become reduced costs.
double least_on_box(const Box& limits, std::span<const RowRef> rows, Values prices, Vector& slopes,
                    Values errors) {
  double sum = 0;
  double size = 0;
  double price_size = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (prices[i] == 0 || (prices[i] < 0 && !rows[i]->is_equation)) continue;
    rows[i]->add_to(slopes, prices[i]);
    sum -= prices[i] * rows[i]->side;
    size += std::abs(prices[i] * rows[i]->side);
    price_size += 2 * std::abs(prices[i]);  // No entry of a row is above 2.
  }
  const double rounding = static_cast<double>(rows.size() + 2) * epsilon;
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    const double error = errors[j] + rounding * (std::abs(slopes[j]) + 2 * price_size);
    const double at_lower = slopes[j] * limits.lower[j] - error * std::abs(limits.lower[j]);
    const double at_upper = slopes[j] * limits.upper[j] - error * std::abs(limits.upper[j]);
    const double at_zero = limits.lower[j] < 0 && limits.upper[j] > 0 ? 0 : infinity;
    const double least = std::min({at_lower, at_upper, at_zero});
    sum += least;
    size += std::abs(least);
    slopes[j] = std::clamp(0.0, slopes[j] - std::abs(error), slopes[j] + std::abs(error));
  }
  const double bound = sum - static_cast<double>(rows.size() + slopes.size() + 2) * epsilon * size;
  return std::isfinite(bound) ? bound : -infinity;
}

}  // namespace

void certify(const Model& model, const Box& limits, std::span<const RowRef> rows, Values prices,
             Values w, Certificate& certificate) {
  const Index n = model.variables();
  Vector& slopes = certificate.reduced_costs;
  const double beta = model.working_beta;
  const double error =
      beta * model.risk.linearise(w, slopes) - (model.beta - beta) * model.risk.definiteness();
  static thread_local Vector errors;
  errors.resize(n);
  for (Index j = 0; j < n; ++j) {
    slopes[j] = model.cost[j] + beta * slopes[j];
    errors[j] = error * model.risk.deviations()[j];
  }
  certificate.bound = least_on_box(limits, rows, prices, slopes, errors);
}

void certify(const Model& model, const Secant& secant, const Box& limits,
             std::span<const RowRef> rows, Values prices, Values w, Certificate& certificate) {
  const Index n = model.variables();
  const Shift& shift = *secant.shift;
  static thread_local Vector point;
  static thread_local Vector errors;
  point.assign(w.begin(), w.end());
  errors.resize(n);
  double reach = std::sqrt(shift.constant);
  double span = 0;
  for (Index j = 0; j < n; ++j) {
    // The shift is convex only along the variables that are open.
    if (limits.width(j) == 0) point[j] = limits.lower[j];
    reach += shift.sizes[j] * std::abs(point[j]);
    span += model.risk.deviations()[j] * (std::abs(point[j]) + limits.upper[j]);
  }
  Vector& slopes = certificate.reduced_costs;
  Curvature{model, &shift}.multiply(point, slopes);
  const double rounding = 4 * (static_cast<double>(n + 8) + model.terms_in_risk()) * epsilon;
  const double rest = secant.constant - dot(point, slopes) - 2 * rounding * reach * reach -
                      2 * model.risk.doubt() * span * span;
  for (Index j = 0; j < n; ++j) {
    slopes[j] = model.cost[j] + secant.slope * (2 * slopes[j] + secant.linear[j]);
    errors[j] = rounding * secant.slope * shift.sizes[j] * (2 * reach + shift.sizes[j]);
  }
  const double linear = least_on_box(limits, rows, prices, slopes, errors);
  const double bound =
      linear + secant.slope * rest + secant.offset -
      4 * epsilon * (std::abs(linear) + secant.slope * std::abs(rest) + std::abs(secant.offset));
  certificate.bound = std::isfinite(bound) ? bound : -infinity;
}

double least_mean(const Model& model) {
  Vector slopes = model.cost;
  return least_on_box(model.limits, {}, {}, slopes, Vector(slopes.size()));
}

bool refutes(const Box& limits, std::span<const RowRef> rows, Values prices) {
  Vector slopes(limits.lower.size());
  // Data that is infeasible by less than this was only rounded.
  return least_on_box(limits, rows, prices, slopes, Vector(slopes.size())) >
         1e-13 * sum_of_sizes(prices);
}

}  // namespace quadbound::mean_risk
