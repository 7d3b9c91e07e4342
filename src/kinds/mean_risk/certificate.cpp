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

bool refutes(const Box& limits, std::span<const RowRef> rows, Values prices) {
  Vector slopes(limits.lower.size());
  // Data that is infeasible by less than this was only rounded.
  return least_on_box(limits, rows, prices, slopes, Vector(slopes.size())) >
         1e-13 * sum_of_sizes(prices);
}

}  // namespace quadbound::mean_risk
