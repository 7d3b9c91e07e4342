#include "proof/point.hpp"

#include <algorithm>
#include <cmath>

namespace quadbound::proof {
namespace {

using quadratic::Interval;

RowActivity activity_of(const quadratic::Model& model, const quadratic::Quadratic& function,
                        Values x) {
  RowActivity activity;
  for (const auto& [j, coefficient] : function.linear)
    activity.add(coefficient, x[j], model.is_integer[j]);
  for (const auto& [i, j, coefficient] : function.products)
    activity.add(coefficient, x[i], x[j], model.is_integer[i] && model.is_integer[j]);
  return activity;
}

/// What the continuous variables can change as they move by their lengths. Without any, it is the
/// least coefficient.
double flexibility_of(const quadratic::Model& model, const quadratic::Quadratic& function, Values x,
                      Values lengths) {
  const auto length = [&](Index j) { return model.is_integer[j] ? 0 : lengths[j]; };
  std::vector<quadratic::Term> slopes;
  function.for_each_slope(x, [&](Index j, double slope) { slopes.push_back({j, slope}); });
  quadratic::Quadratic gradient{std::move(slopes)};
  gradient.tidy();
  double sum = 0;
  double least = infinity;
  for (const auto& [j, slope] : gradient.linear) {
    sum += std::abs(slope) * length(j);
    least = std::min(least, std::abs(slope));
  }
  for (const auto& [i, j, coefficient] : function.products)
    sum += std::abs(coefficient) * length(i) * length(j);
  return sum > 0 || least == infinity ? sum : least;
}

}  // namespace

double as_judged(double integer_value) {
  const double whole = std::round(integer_value);
  return std::abs(integer_value - whole) <= integrality_tolerance ? whole : integer_value;
}

void RowActivity::add(double coefficient, double value, bool is_integer) {
  if (coefficient == 0) return;
  sum_.add_product(coefficient, value);
  size_ += std::abs(coefficient * value);
  has_terms_ = true;
  is_whole_ = is_whole_ && is_integer && coefficient == std::floor(coefficient);
}

void RowActivity::add(double coefficient, double first, double second, bool are_integers) {
  sum_.add_product(coefficient, first, second);
  size_ += std::abs(coefficient * first * second);
  has_terms_ = true;
  is_whole_ = is_whole_ && are_integers && coefficient == std::floor(coefficient);
}

double RowActivity::excess(Interval sides) const {
  if (!std::isfinite(sum_.value())) return infinity;
  const auto beyond = [&](double side, double sign) {
    if (std::isinf(side)) return sign * side > 0 ? 0 : infinity;
    AccurateSum difference = sum_;
    difference.add(-side);
    return sign * difference.value();
  };
  return std::max({0.0, beyond(sides.lower, -1), beyond(sides.upper, 1)});
}

double RowActivity::violation(Interval sides) const {
  const double distance = excess(sides);
  if (distance == 0 || distance == infinity) return distance;
  const double side = excess({sides.lower, infinity}) == distance ? sides.lower : sides.upper;
  // A side such as 0.1 * 30 is a whole number that was rounded.
  const bool is_rounded = side != std::floor(side) && distance <= 4 * epsilon * std::abs(side);
  if (is_whole() && !is_rounded) return std::max(distance, 1.0);
  return distance / std::max(1.0, std::abs(side));
}

Evaluation evaluate(const quadratic::Model& model, Values given) {
  Vector x(given.begin(), given.end());
  double violation = 0;
  for (Index j = 0; j < model.variables(); ++j) {
    if (model.is_integer[j]) {
      violation = std::max(violation, std::abs(x[j] - std::round(x[j])));
      x[j] = as_judged(x[j]);
      violation = std::max(violation, std::abs(x[j] - model.box[j].clamp(x[j])));
    }
    violation = std::max(violation, quadratic::relative_violation(x[j], model.box[j]));
  }
  for (const quadratic::Row& row : model.rows)
    violation = std::max(violation, activity_of(model, row.function, x).violation(row.sides));
  return {model.objective.accurate_at(x).value(), violation};
}

bool is_feasible(const quadratic::Model& model, Values x, Values lengths, double share) {
  return std::ranges::all_of(model.rows, [&](const quadratic::Row& row) {
    const RowActivity activity = activity_of(model, row.function, x);
    const double violation = activity.violation(row.sides);
    if (violation == 0 || !(violation <= feasibility_tolerance / 2)) return violation == 0;
    const double excess = activity.excess(row.sides) - activity.rounding();
    return excess <= 0 || excess <= share * flexibility_of(model, row.function, x, lengths);
  });
}

}  // namespace quadbound::proof
