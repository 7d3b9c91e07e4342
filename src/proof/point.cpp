#include "proof/point.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "quadratic/scaling.hpp"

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

/// What the last digits of the point change in a row that is written about it.
double rounding_along(const quadratic::Quadratic& row, Values x) {
  double size = 0;
  for (const auto& [j, slope] : row.linear) size += std::abs(slope * x[j]);
  return 4 * epsilon * size;
}

/// A variable is at the origin if it is within this share of its unit,
constexpr double near_origin = 1e-2;
/// and a range of at most this many units is no mere stand-in for infinity.
constexpr double telling_width = 16;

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

Latitude::Latitude(const quadratic::Model& model, Values x, const Setting& setting)
    : steps_(x.size()),
      ranges_(x.size()),
      costs_(x.size()),
      share_(setting.share),
      price_(setting.price) {
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (model.is_integer[j]) continue;
    const auto [lower, upper] = model.box[j];
    const double unit = std::min(setting.units[j], upper - lower);
    const double distance = std::abs(x[j] - setting.origin[j]);
    steps_[j] = share_ * std::min(std::max(unit, distance), upper - lower);
    // Far from the origin a unit may be only that distance, and its square would hide anything.
    if (distance <= near_origin * unit || upper - lower <= telling_width * unit) ranges_[j] = unit;
    if (std::min(x[j] - lower, upper - x[j]) > 100 * steps_[j])
      costs_[j] = std::abs(setting.slopes[j]);
  }
}

bool Latitude::mends(const quadratic::Quadratic& row, double excess) const {
  double reach = 0;
  double steepest = 0;
  double least_slope = infinity;
  for (const auto& [j, slope] : row.linear) {
    reach += std::abs(slope) * steps_[j];
    steepest = std::max(steepest, std::abs(slope) * steps_[j]);
    least_slope = std::min(least_slope, std::abs(slope));
  }
  double bend = 0;
  for (const auto& [i, j, coefficient] : row.products)
    bend += share_ * std::abs(coefficient) * ranges_[i] * ranges_[j];
  // With nothing to move, only the digits of the data are in doubt.
  if (reach + bend == 0) return least_slope < infinity && excess <= share_ * least_slope;
  if (excess > reach + bend) return false;
  // The row's multiplier is not known, but it is about a cost over a slope that matters.
  return std::ranges::all_of(row.linear, [&](const quadratic::Term& term) {
    const double slope = std::abs(term.coefficient);
    return slope * steps_[term.variable] < 1e-3 * std::max(steepest, bend) ||
           excess * costs_[term.variable] <= price_ * slope;
  });
}

bool is_feasible(const quadratic::Model& model, Values x, const Latitude::Setting& setting) {
  std::optional<Latitude> latitude;
  return std::ranges::all_of(model.rows, [&](const quadratic::Row& row) {
    const RowActivity activity = activity_of(model, row.function, x);
    const double violation = activity.violation(row.sides);
    if (violation == 0 || !(violation <= feasibility_tolerance / 2)) return violation == 0;
    std::optional<quadratic::Quadratic> moved;
    if (!row.function.products.empty()) moved = row.function.about(x);
    // Far from the origin the terms of a square are huge, but only its slope rounds the point.
    const bool is_by_slope = moved && !has_rounded_data(row, model.box);
    const double excess = activity.excess(row.sides) -
                          (is_by_slope ? rounding_along(*moved, x) : activity.rounding());
    if (excess <= 0) return true;
    if (!latitude) latitude.emplace(model, x, setting);
    return latitude->mends(moved ? *moved : row.function, excess);
  });
}

}  // namespace quadbound::proof
