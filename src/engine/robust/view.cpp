#include "engine/model/scaling.hpp"
#include "engine/robust/methods.hpp"
#include "engine/robust/spectra.hpp"

namespace quadbound::robust {
namespace {

constexpr double farthest_bound = 1e4;

template <class Visit>
void for_each_part(Uncertain& uncertain, const Visit& visit) {
  visit(uncertain.base);
  std::ranges::for_each(uncertain.slopes, visit);
}

/// It calls `visit(part, power)`, where the function grows with that power of the part.
template <class Visit>
void for_each_part(Function& function, const Visit& visit) {
  for_each_part(function.plain, [&](Quadratic& part) { visit(part, 1); });
  if (function.radicand)
    for_each_part(*function.radicand, [&](Quadratic& part) { visit(part, 0.5); });
  if (!function.residual) return;
  for (Affines* rows : {&function.residual->rows, &function.residual->argument}) {
    for (Affine& row : *rows) visit(row, function.residual->is_squared ? 2 : 1);
  }
}

void move_function(Function& function, const View& view, const Deadline& deadline) {
  // The counterpart of a certain root takes no linear terms, which a new origin would give it.
  if (function.radicand && function.radicand->slopes.empty()) {
    function.residual = {square_roots_of(function.radicand->base, deadline).value(), {}, false};
    function.radicand.reset();
  }
  for_each_part(function, [&](Quadratic& part, double /*power*/) {
    part = part.about(view.origin);
    part.rescale(1, view.units);
  });
}

/// It returns a power of four, so that its root is exact too.
double size_of(const Function& function, Values ones) {
  double largest = 0;
  for (const auto& [j, change] : changes_of(function, ones, true))
    largest = std::max(largest, change);
  return std::pow(quadratic::power_of_two_near(std::sqrt(largest)), 2);
}

void divide(Function& function, double size) {
  for_each_part(function,
                [&](Quadratic& part, double power) { part.rescale(std::pow(size, -1 / power)); });
}

Ranges moved_ranges(const Ranges& ranges, const View& view) {
  Ranges moved = quadratic::moved_to({.box = ranges}, view.origin).box;
  for (std::size_t j = 0; j < moved.size(); ++j) moved[j] = 1 / view.units[j] * moved[j];
  return moved;
}

}  // namespace

View::View(const Model& original, Vector its_origin, Vector its_units, const Deadline& deadline)
    : origin(std::move(its_origin)), units(std::move(its_units)), model(original) {
  model.box = moved_ranges(model.box, *this);
  model.known = moved_ranges(model.known, *this);
  // The solver would take such a bound for the variable's size. The known ranges keep it.
  for (Interval& range : model.box) {
    if (range.lower < -farthest_bound) range.lower = -infinity;
    if (range.upper > farthest_bound) range.upper = infinity;
  }
  for (const Index j : model.integers) model.box[j] = model.known[j];
  Vector ones(units.size());
  for (std::size_t j = 0; j < ones.size(); ++j) ones[j] = model.box[j].reach() > 0 ? 1 : 0;
  // As in quadratic::allow_for_decimals, each constraint is widened by its rounding at the origin.
  for (Function& constraint : model.constraints) {
    const double rounding = data_rounding_of(constraint.plain.base, original.box, origin);
    move_function(constraint, *this, deadline);
    constraint.plain.base.constant -= rounding;
    divide(constraint, size_of(constraint, ones));
  }
  for (Affine& equation : model.equations) {
    const double rounding = data_rounding_of(equation, original.box, origin);
    equation = equation.about(origin);
    equation.rescale(1, units);
    if (rounding > 0) equation.linear.push_back({model.add_variable({-1, 1}, {-1, 1}), rounding});
  }
  for (Function& objective : model.objectives) move_function(objective, *this, deadline);
  objective_unit = size_of(model.objectives[0], ones);
  for (Function& objective : model.objectives) divide(objective, objective_unit);
}

Solved View::to_original(Solved solved) const {
  for (Vector* entries : {&solved.x, &solved.direction})
    entries->resize(std::min(entries->size(), units.size()));
  for (std::size_t j = 0; j < solved.x.size(); ++j)
    solved.x[j] = origin[j] + units[j] * solved.x[j];
  for (std::size_t j = 0; j < solved.direction.size(); ++j) solved.direction[j] *= units[j];
  for (double* figure : {&solved.value, &solved.bound}) *figure *= objective_unit;
  return solved;
}

}  // namespace quadbound::robust
