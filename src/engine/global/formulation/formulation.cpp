#include "engine/global/formulation/formulation.hpp"

#include <numeric>

namespace quadbound::qcqp {
namespace {

constexpr int most_cost_decimals = 6;
constexpr double largest_whole_cost = 1e13;
constexpr double lattice_margin = 1e-6;  // This share of a step covers the rounding of a quotient.
constexpr double most_lattice_steps = 1e9;

}  // namespace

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

ObjectiveLattice::ObjectiveLattice(const Formulation& formulation)
    : constant_(formulation.constant) {
  std::vector<Index> paid;
  for (Index j = 0; j < formulation.size(); ++j) {
    if (formulation.columns[j].cost == 0) continue;
    if (!formulation.is_whole[j]) return;
    paid.push_back(j);
  }
  for (int decimals = 0; decimals <= most_cost_decimals && !paid.empty(); ++decimals) {
    const double unit = formulation.objective_unit / std::pow(10.0, decimals);
    std::int64_t divisor = 0;
    const bool fits = std::ranges::all_of(paid, [&](Index j) {
      const double count = std::abs(formulation.columns[j].cost) / unit;
      if (!(count < largest_whole_cost) || std::abs(count - std::round(count)) > 1e-13 * count)
        return false;
      divisor = std::gcd(divisor, static_cast<std::int64_t>(std::round(count)));
      return true;
    });
    if (!fits) continue;
    const double step = static_cast<double>(divisor) * unit;
    for (const Index j : paid) {
      const double cost = formulation.columns[j].cost;
      const double miss = std::abs(std::fma(-std::round(cost / step), step, cost));
      error_ += 1.001 * times(miss, formulation.box[j].reach());
    }
    if (error_ < lattice_margin * step) step_ = step;
    return;
  }
}

double ObjectiveLattice::round_up(double bound) const {
  if (!exists() || !(std::abs(bound) + std::abs(constant_) < most_lattice_steps * step_))
    return bound;
  const double steps = std::ceil((bound - constant_) / step_ - 2 * lattice_margin);
  return std::max(bound, sum_down(sum_down(product_down(steps, step_), constant_), -error_));
}

double ObjectiveLattice::ceiling_for(double cutoff) const {
  if (!exists() || !(std::abs(cutoff) + std::abs(constant_) < most_lattice_steps * step_))
    return cutoff;
  const double steps = std::ceil((cutoff - constant_) / step_ - 2 * lattice_margin);
  const double ceiling = constant_ + (steps - 1 + 10 * lattice_margin) * step_;
  return round_up(ceiling) >= round_up(cutoff) ? std::min(ceiling, cutoff) : cutoff;
}

}  // namespace quadbound::qcqp
