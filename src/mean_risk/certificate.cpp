#include "mean_risk/certificate.hpp"

namespace quadbound::mean_risk {
namespace {

/// Adds the rows to slopes that may each be off by `errors`, and returns the
/// least value on the box. The slopes become reduced costs.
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
    price_size += 2 * std::abs(prices[i]);  // no entry of a row is above 2
  }
  const double rounding = static_cast<double>(rows.size() + 2) * epsilon;
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    const double error = errors[j] + rounding * (std::abs(slopes[j]) + 2 * price_size);
    const double at_lower = slopes[j] * limits.lower[j] - error * std::abs(limits.lower[j]);
    const double at_upper = slopes[j] * limits.upper[j] - error * std::abs(limits.upper[j]);
    const double least = std::min(at_lower, at_upper);
    sum += least;
    size += std::abs(least);
    slopes[j] = std::clamp(0.0, slopes[j] - error, slopes[j] + error);
  }
  const double bound = sum - static_cast<double>(rows.size() + slopes.size() + 2) * epsilon * size;
  return std::isfinite(bound) ? bound : -infinity;
}

}  // namespace

void certify(const Model& model, const Box& limits, std::span<const RowRef> rows, Values prices,
             Values w, Certificate& certificate) {
  const Index n = model.variables();
  const Vector& deviations = model.risk.deviations();
  Vector& slopes = certificate.reduced_costs;
  model.risk.multiply(w, slopes);
  double reach = 0;  // no entry of Q is above the product of two deviations
  for (Index j = 0; j < n; ++j) reach += std::abs(w[j]) * deviations[j];
  const double doubt = model.risk.doubt();
  const double rounding = static_cast<double>(n + 8) * epsilon + doubt;
  const double factor =
      model.beta / std::sqrt(std::max(dot(w, slopes) + 2 * rounding * reach * reach, 1.0));

  // The bound is for Q + doubt diag(Q), whose root is above Q's by at most sqrt(doubt)
  // deviations'|x|.
  const double slope_error = factor * rounding * reach + model.beta * std::sqrt(doubt);
  static thread_local Vector errors;
  errors.resize(n);
  for (Index j = 0; j < n; ++j) {
    slopes[j] = model.cost[j] + factor * slopes[j];
    errors[j] = slope_error * deviations[j];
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
