#include "engine/global/formulation/formulation.hpp"

namespace quadbound::qcqp {

bool Formulation::needs_splitting(const ProductLink& product) const {
  if (product.first == product.second) return product.needs_ceiling && !is_binary(product.first);
  return !is_binary(product.first) && !is_binary(product.second) &&
         box[product.first].width() > 0 && box[product.second].width() > 0;
}

bool Formulation::has_unbounded_product() const {
  return std::ranges::any_of(products, [&](const ProductLink& product) {
    return needs_splitting(product) &&
           !(box[product.first].is_finite() && box[product.second].is_finite());
  });
}

Index Formulation::integers() const {
  return std::ranges::count(columns, true, &Column::is_branched);
}

Index Formulation::entries() const {
  Index count = 3 * std::ssize(products) + 3 * std::ssize(cones);
  for (const LiftedRow& row : rows) count += std::ssize(row.terms);
  return count;
}

double Formulation::objective(Values x) const {
  double sum = constant;
  for (Index j = 0; j < size(); ++j) sum += columns[j].cost * x[j];
  return sum;
}

Point Formulation::point_of(Values x) const {
  Point point(variables + definitions->size());
  for (Index j = 0; j < size(); ++j)
    point[columns[j].origin] = box[j].clamp(columns[j].is_branched ? std::round(x[j]) : x[j]);
  for (auto round = removals.rbegin(); round != removals.rend(); ++round) {
    for (auto removal = (*round)->rbegin(); removal != (*round)->rend(); ++removal) {
      double rest = removal->side;
      for (const auto& [j, coefficient] : removal->terms) rest -= coefficient * point[j];
      point[removal->origin] = removal->range.clamp(rest / removal->coefficient);
    }
  }
  point.resize(variables);
  return point;
}

Vector Formulation::columns_of(const Point& point) const {
  Vector by_origin = point;
  by_origin.reserve(variables + definitions->size());
  for (const Quadratic& definition : *definitions) by_origin.push_back(definition(by_origin));
  Vector x(size());
  for (Index j = 0; j < size(); ++j) x[j] = by_origin[columns[j].origin];
  for (const auto& [base, top, scale] : cones) {
    const Index further = columns[top].origin - variables;
    if (further >= 0 && (*definitions)[further].size() == 0 && x[scale] > 0)
      x[top] = x[base] * x[base] / x[scale];
  }
  return x;
}

void Formulation::narrow(Box& model_box) const {
  for (Index j = 0; j < size(); ++j) {
    if (variable_of(j) < 0) continue;
    Interval& range = model_box[variable_of(j)];
    range = {range.clamp(box[j].lower), range.clamp(box[j].upper)};
  }
}

}  // namespace quadbound::qcqp
