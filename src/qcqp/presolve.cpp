#include "qcqp/presolve.hpp"

#include <fmt/format.h>

#include "qcqp/scaling.hpp"

namespace quadbound::qcqp {
namespace {

void rescale(Quadratic& function, const std::vector<double>& units) {
  for (Term& term : function.linear) term.coefficient *= units[term.variable];
  for (Product& term : function.products)
    term.coefficient *= units[term.first] * units[term.second];
}

void multiply(Quadratic& function, double factor) {
  for (Term& term : function.linear) term.coefficient *= factor;
  for (Product& term : function.products) term.coefficient *= factor;
  function.constant *= factor;
}

/// Divides the function by a power of two, so that its largest coefficient is near 1.
double normalise(Quadratic& function) {
  const double factor = 1 / power_of_two_near(function.largest_coefficient());
  multiply(function, factor);
  return factor;
}

/// A row on one variable gives a missing bound. The row stays, so its rounding does not matter.
void adopt_bound(const Row& row, Box& box) {
  if (row.function.linear.size() != 1 || !row.function.products.empty()) return;
  const auto [j, coefficient] = row.function.linear[0];
  const auto [lower, upper] = 1 / coefficient * row.sides;
  if (box[j].lower == -infinity) box[j].lower = lower - 1e-9 * std::abs(lower);
  if (box[j].upper == infinity) box[j].upper = upper + 1e-9 * std::abs(upper);
}

}  // namespace

Presolved::Presolved(const Model& original, const Steps& steps)
    : original_(original), model_(original) {
  const double largest = original.objective.largest_coefficient();
  units_ = {original.sense == Sense::min ? 1.0 : -1.0, largest > 0 ? largest : 1};
  model_.sense = Sense::min;
  multiply(model_.objective, units_.factor);
  if (steps.objective_folding) fold_objective();
  std::erase_if(model_.rows, [](const Row& row) {
    return row.sides.lower == -infinity && row.sides.upper == infinity;
  });
  for (const Row& row : model_.rows) adopt_bound(row, model_.box);
  for (Index j = 0; j < model_.variables(); ++j) {
    Interval& bounds = model_.box[j];
    if (!model_.is_integer[j]) continue;
    bounds = {std::ceil(bounds.lower - 1e-9) + 0.0, std::floor(bounds.upper + 1e-9)};
  }
  scale();
}

/// Many files minimise a free variable that one row defines. The row then becomes the objective.
void Presolved::fold_objective() {
  std::vector<int> uses(model_.variables());
  std::vector<double> cost(model_.variables());
  for (const Row& row : model_.rows) row.function.for_each_variable([&](Index j) { ++uses[j]; });
  for (const Term& term : model_.objective.linear) cost[term.variable] = term.coefficient;
  for (const Product& term : model_.objective.products) cost[term.first] = cost[term.second] = 0;

  for (Row& row : model_.rows) {
    const auto pressed_side = [&](const Term& term) {
      return cost[term.variable] * term.coefficient > 0 ? row.sides.lower : row.sides.upper;
    };
    const auto defined = std::ranges::find_if(row.function.linear, [&](const Term& term) {
      const Index j = term.variable;
      return uses[j] == 1 && cost[j] != 0 && !model_.is_integer[j] &&
             model_.box[j].lower == -infinity && model_.box[j].upper == infinity &&
             std::isfinite(pressed_side(term)) && row.sides.lower <= row.sides.upper &&
             power_of_two_near(std::abs(term.coefficient)) == std::abs(term.coefficient);
    });
    if (defined == row.function.linear.end()) continue;
    const Term term = *defined;
    row.function.linear.erase(defined);
    Quadratic value{.constant = pressed_side(term) / term.coefficient};
    value.add(-1 / term.coefficient, row.function);
    model_.objective.add(cost[term.variable], value);
    model_.objective.linear.push_back({term.variable, -cost[term.variable]});
    model_.box[term.variable] = {0, 0};
    row.sides = {-infinity, infinity};
    definitions_.push_back({term.variable, std::move(value)});
  }
  model_.objective.tidy();
}

void Presolved::scale() {
  variable_units_ = natural_units(model_);
  for (Index j = 0; j < model_.variables(); ++j) {
    model_.box[j] = 1 / variable_units_[j] * model_.box[j];
  }
  for (Row& row : model_.rows) {
    rescale(row.function, variable_units_);
    row.sides = normalise(row.function) * row.sides;
  }
  rescale(model_.objective, variable_units_);
  units_.factor *= normalise(model_.objective);
  units_.size = 1e-3 / std::abs(units_.factor);  // the optimum may be far smaller than the box
}

Point Presolved::to_original(Point x) const {
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = x[j] * variable_units_[j] + 0.0;
  for (const Definition& definition : definitions_) x[definition.variable] = definition.value(x);
  return x;
}

Point Presolved::from_original(Point x) const {
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = model_.box[j].clamp(x[j] / variable_units_[j]);
  return x;
}

std::vector<std::string> warnings_about(const Model& original) {
  std::vector<std::string> warnings;
  Interval sizes{infinity, 0};
  const auto note = [&](double datum) {
    if (datum == 0 || std::isinf(datum)) return;
    sizes = {std::min(sizes.lower, std::abs(datum)), std::max(sizes.upper, std::abs(datum))};
  };
  const auto note_sides = [&](Interval sides, const auto& name) {
    for (const double side : {sides.lower, sides.upper}) note(std::abs(side) > 1 ? side : 0);
    if (sides.lower <= sides.upper || !warnings.empty()) return;
    warnings.push_back(fmt::format("the lower bound of {}, {}, is above its upper bound, {}",
                                   name(), sides.lower, sides.upper));
  };
  note(original.objective.largest_coefficient());
  for (Index j = 0; j < original.variables(); ++j) {
    note_sides(original.box[j], [&] { return original.name_of(j); });
  }
  for (const Row& row : original.rows) {
    note(row.function.largest_coefficient());
    note_sides(row.sides, [&] {
      return row.name.empty() ? fmt::format("constraints[{}]", &row - original.rows.data())
                              : row.name;
    });
  }
  if (sizes.upper > 1e12 * sizes.lower) {
    warnings.push_back(fmt::format(
        "coefficients and bounds range from {:.1e} to {:.1e} in size, which may slow the solve",
        sizes.lower, sizes.upper));
  }
  return warnings;
}

}  // namespace quadbound::qcqp
