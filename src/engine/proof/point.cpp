#include "engine/proof/point.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/model/logic.hpp"
#include "engine/model/scaling.hpp"
#include "linalg/square.hpp"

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

/// Plain arithmetic settles a row that has more room than its rounding.
bool is_clearly_met(const quadratic::Row& row, Values x) {
  if (row.sides.lower == row.sides.upper) return false;
  const double value = row.function(x);
  const double error =
      epsilon * static_cast<double>(row.function.size() + 4) * row.function.magnitude_at(x);
  return value - error > row.sides.lower && value + error < row.sides.upper;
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

ConeMiss miss_of(const quadratic::Cone& cone, Values x) {
  Vector v(cone.size());
  for (Index k = 0; k < cone.size(); ++k) {
    AccurateSum sum(cone.offset[k]);
    cone.rows.for_each_in_row(k, [&](Index j, double entry) { sum.add_product(entry, x[j]); });
    v[k] = sum.value();
  }
  const double side = largest_size(cone.offset);
  if (!std::isfinite(dot(v, v))) return {infinity, side};
  if (cone.type == quadratic::Cone::Type::semidefinite) {
    const Index order = cone.order();
    Matrix matrix(order, order);
    for (Index i = 0, e = 0; i < order; ++i) {
      for (Index j = 0; j <= i; ++j) matrix[i][j] = matrix[j][i] = v[e++];
    }
    if (has_cholesky_factor(matrix, 0, no_deadline)) return {0, side};
    find_spectrum(order, matrix.data(), v.data(), nullptr, no_deadline);
    return {std::isnan(v[0]) ? infinity : std::max(-v[0], 0.0), side};
  }
  const bool is_rotated = cone.type == quadratic::Cone::Type::rotated;
  const Values tail = Values(v).subspan(is_rotated ? 2 : 1);
  if (!is_rotated) return {std::max(std::sqrt(dot(tail, tail)) - v[0], 0.0), side};
  // In the plain cone's coordinates, the difference of two large entries would lose the small one.
  const double head = (v[0] + v[1]) / std::numbers::sqrt2;
  const double radius = std::sqrt(dot(tail, tail) + std::pow(v[0] - v[1], 2) / 2);
  const double outside =
      head > 0 ? (dot(tail, tail) - 2 * v[0] * v[1]) / (radius + head) : radius - head;
  return {std::max(outside, 0.0), side};
}

double violation_of(const quadratic::Model& model, const quadratic::Row& row, Values x) {
  return is_clearly_met(row, x) ? 0 : activity_of(model, row.function, x).violation(row.sides);
}

static double violation_of(const quadratic::Model& model, const quadratic::Logic& rule, Values x) {
  using Type = quadratic::Logic::Type;
  if (rule.type == Type::sos1 || rule.type == Type::sos2) {
    const std::size_t width = rule.type == Type::sos1 ? 1 : 2;
    // These are the largest sizes from each member on, and before the window.
    Vector from(rule.terms.size() + width + 1);
    for (std::size_t k = rule.terms.size(); k-- > 0;)
      from[k] = std::max(from[k + 1], std::abs(x[rule.terms[k].variable]));
    double before = 0;
    double least = from[0];
    for (std::size_t k = 0; k < rule.terms.size(); ++k) {
      least = std::min(least, std::max(before, from[k + width]));
      before = std::max(before, std::abs(x[rule.terms[k].variable]));
    }
    return least;
  }
  const double value = x[rule.subject];
  if (rule.type == Type::indicator)
    return std::round(value) == rule.constant
               ? violation_of(model, quadratic::Row{{rule.terms}, rule.sides}, x)
               : 0;
  if (rule.type == Type::semicontinuous)
    return std::min(std::abs(value), quadratic::relative_violation(value, rule.sides));
  const double result = quadratic::result_of(rule, x);
  return quadratic::relative_violation(value, {result, result});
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
    violation = std::max(violation, violation_of(model, row, x));
  for (const quadratic::Cone& cone : model.cones)
    violation = std::max(violation, miss_of(cone, x).violation());
  for (const quadratic::Logic& rule : model.logic)
    violation = std::max(violation, violation_of(model, rule, x));
  return {model.objective.accurate_at(x).value(), violation};
}

Linearisation linearise(const quadratic::Model& model, Vector x, Tangents wanted) {
  Linearisation point;
  for (const quadratic::Row& row : model.rows) {
    if (wanted == Tangents::missed && is_clearly_met(row, x)) continue;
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
