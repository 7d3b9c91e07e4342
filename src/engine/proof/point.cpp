#include "engine/proof/point.hpp"

#include <algorithm>
#include <cmath>

#include "engine/model/scaling.hpp"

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

Interval RowActivity::room(Interval sides) const {
  if (!std::isfinite(sum_.value())) return {infinity, infinity};
  const auto way_to = [&](double side) {
    if (std::isinf(side)) return side;
    AccurateSum difference = sum_;
    difference.add(-side);
    return -difference.value();
  };
  return {way_to(sides.lower), way_to(sides.upper)};
}

double RowActivity::excess(Interval sides) const {
  const auto [least, most] = room(sides);
  return std::max({0.0, least, -most});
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

Linearisation linearise(const quadratic::Model& model, Vector x, Tangents wanted) {
  Linearisation point;
  for (const quadratic::Row& row : model.rows) {
    const RowActivity activity = activity_of(model, row.function, x);
    const double violation = activity.violation(row.sides);
    if (wanted == Tangents::missed && violation == 0) continue;
    Tangent tangent{.room = activity.room(row.sides),
                    .data_rounding = has_rounded_data(row, model.box) ? activity.rounding() : 0,
                    .is_violated = !(violation <= feasibility_tolerance / 2)};
    if (wanted == Tangents::missed && !tangent.is_violated &&
        tangent.excess() <= tangent.data_rounding)
      continue;
    tangent.slopes = row.function.gradient_at(x);
    point.tangents.push_back(std::move(tangent));
  }
  if (wanted == Tangents::all || !point.tangents.empty()) {
    point.value = model.objective(x);
    point.costs = model.objective.gradient_at(x);
  }
  if (wanted == Tangents::all)
    point.data_rounding = data_rounding_of(model.objective, model.box, x);
  point.x = std::move(x);
  return point;
}

}  // namespace quadbound::proof
