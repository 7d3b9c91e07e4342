#include "engine/global/presolve.hpp"

#include <fmt/format.h>

#include "engine/model/propagation.hpp"

namespace quadbound::qcqp {
namespace {

/// An integer's coefficient that is this many times the continuous ones is a big M.
constexpr double big_m_ratio = 1e4;
/// The simplex method copes with scaled coefficients up to this.
constexpr double largest_scaled_coefficient = 1e6;
/// A focus is not worth its while unless it changes a unit by this much.
constexpr double least_unit_change = 1e3;

/// What a row is divided by. A big M would hide the continuous terms below the tolerances.
double size_of_row(const Quadratic& function, const Model& model) {
  const double largest = function.largest_coefficient();
  double continuous = 0;
  for (const auto& [j, coefficient] : function.linear)
    continuous = std::max(continuous, model.is_integer[j] ? 0 : std::abs(coefficient));
  if (!function.products.empty() || continuous == 0 || largest < big_m_ratio * continuous)
    return largest;
  return std::max(continuous, largest / largest_scaled_coefficient);
}

/// Their terms are zero at the origin, and would only set the scale.
void drop_variables_fixed_at_zero(Quadratic& function, const Box& box) {
  const auto is_fixed = [&](Index j) { return box[j].lower == 0 && box[j].upper == 0; };
  std::erase_if(function.linear, [&](const Term& term) { return is_fixed(term.variable); });
  std::erase_if(function.products,
                [&](const Product& term) { return is_fixed(term.first) || is_fixed(term.second); });
}

Model seen_from(Model model, const Point& origin, const Box& box) {
  model.box = box;
  model = moved_to(std::move(model), origin);
  drop_variables_fixed_at_zero(model.objective, model.box);
  for (Row& row : model.rows) drop_variables_fixed_at_zero(row.function, model.box);
  return model;
}

/// A row on one variable gives a missing bound. The row stays, so its rounding does not matter.
void adopt_bound(const Row& row, Box& box) {
  if (row.function.linear.size() != 1 || !row.is_linear()) return;
  const auto [j, coefficient] = row.function.linear[0];
  const auto [lower, upper] = 1 / coefficient * row.sides;
  if (box[j].lower == -infinity) box[j].lower = lower - 1e-9 * std::abs(lower);
  if (box[j].upper == infinity) box[j].upper = upper + 1e-9 * std::abs(upper);
}

/// Many files minimise a free variable that one row defines. The row then becomes the objective.
void fold_objective(Model& model, std::vector<Definition>& definitions) {
  std::vector<int> uses(model.variables());
  std::vector<double> cost(model.variables());
  for (const Row& row : model.rows) row.function.for_each_variable([&](Index j) { ++uses[j]; });
  for (const Term& term : model.objective.linear) cost[term.variable] = term.coefficient;
  for (const Product& term : model.objective.products) cost[term.first] = cost[term.second] = 0;

  for (Row& row : model.rows) {
    const auto pressed_side = [&](const Term& term) {
      return cost[term.variable] * term.coefficient > 0 ? row.sides.lower : row.sides.upper;
    };
    const auto defined = std::ranges::find_if(row.function.linear, [&](const Term& term) {
      const Index j = term.variable;
      return uses[j] == 1 && cost[j] != 0 && !model.is_integer[j] &&
             model.box[j].lower == -infinity && model.box[j].upper == infinity &&
             std::isfinite(pressed_side(term)) && row.sides.lower <= row.sides.upper &&
             power_of_two_near(std::abs(term.coefficient)) == std::abs(term.coefficient);
    });
    if (defined == row.function.linear.end()) continue;
    const Term term = *defined;
    row.function.linear.erase(defined);
    Quadratic value{.constant = pressed_side(term) / term.coefficient};
    value.add(-1 / term.coefficient, row.function);
    model.objective.add(cost[term.variable], value);
    model.objective.linear.push_back({term.variable, -cost[term.variable]});
    model.box[term.variable] = {0, 0};
    row.sides = {-infinity, infinity};
    definitions.push_back({term.variable, std::move(value)});
  }
  model.objective.tidy();
  // What is left of a cost that its row was meant to cancel is only the rounding of decimals.
  std::erase_if(model.objective.linear, [&](const Term& term) {
    return std::abs(term.coefficient) <= 2 * epsilon * std::abs(cost[term.variable]);
  });
}

/// The model is minimised and folded, in the user's units.
Model simplified(Model model, const Steps& steps, std::vector<Definition>& definitions) {
  model.objective.rescale(model.sense == Sense::min ? 1 : -1);
  model.sense = Sense::min;
  if (steps.objective_folding) fold_objective(model, definitions);
  std::erase_if(model.rows, [](const Row& row) {
    return row.sides.lower == -infinity && row.sides.upper == infinity;
  });
  for (const Row& row : model.rows) adopt_bound(row, model.box);
  for (Index j = 0; j < model.variables(); ++j) {
    Interval& bounds = model.box[j];
    if (!model.is_integer[j]) continue;
    bounds = {std::ceil(bounds.lower - 1e-9) + 0.0, std::floor(bounds.upper + 1e-9)};
  }
  return model;
}

}  // namespace

Presolved::Presolved(const Model& original, const Steps& steps, const Deadline& deadline,
                     const std::optional<Focus>& focus)
    : original_(original), steps_(steps) {
  model_ = simplified(original, steps, definitions_);
  deadline.poll();
  origin_ = focus ? focus->origin : Point(original.variables());
  variable_units_ =
      focus ? focus->units : natural_units(model_, quadratic::LargeData::ignored, deadline);
  deadline.poll();
  for (Row& row : model_.rows) tighten_whole_row(row, model_);
  if (focus) allow_for_decimals(model_, origin_);
  if (focus) model_ = seen_from(std::move(model_), origin_, focus->box);
  scale(focus ? focus->size : 0);
}

void Presolved::scale(double size) {
  for (Index j = 0; j < model_.variables(); ++j)
    model_.box[j] = 1 / variable_units_[j] * model_.box[j];
  for (quadratic::Cone& matrix : model_.cones) {
    for (Index k = 0; k < matrix.size(); ++k) {
      matrix.rows.value[k] = variable_units_[matrix.rows.column[k]];
      matrix.offset[k] = origin_[matrix.rows.column[k]];
    }
  }
  for (Row& row : model_.rows) {
    row.function.rescale(1, variable_units_);
    const double factor = 1 / power_of_two_near(size_of_row(row.function, model_));
    row.function.rescale(factor);
    row.sides = factor * row.sides;
  }
  model_.objective.rescale(1, variable_units_);
  // A penalty that cannot be taken out must not hide the other costs either.
  const double largest = model_.objective.largest_coefficient();
  const double unit = power_of_two_near(
      size > 0 ? std::clamp(100 * size, largest / largest_scaled_coefficient, largest) : largest);
  model_.objective.rescale(1 / unit);
  units_.factor = (original_.sense == Sense::min ? 1 : -1) / unit;
  units_.size = 1e-3 * unit;  // The optimum may be far smaller than the box.
  units_.scale = objective_scale();
}

double Presolved::objective_scale(proof::LengthShares shares) const {
  const Vector lengths =
      proof::lengths_of(model_.box, model_.is_integer, Vector(model_.variables(), 1), shares);
  return proof::scale_of(model_.objective, model_.box, lengths) / std::abs(units_.factor);
}

Point Presolved::to_original(Point x) const {
  for (std::size_t j = 0; j < x.size(); ++j) {
    x[j] = origin_[j] + x[j] * variable_units_[j];
    if (origin_[j] != 0 && !original_.is_integer[j]) x[j] = original_.box[j].clamp(x[j]);
  }
  for (const auto& [j, value] : definitions_) x[j] = value.accurate_at(x).value();
  return x;
}

std::vector<Index> Presolved::unfold_direction(const Point& point, Point& direction) const {
  std::vector<Index> curved;
  for (const Definition& definition : definitions_) {
    double slope = 0;
    definition.value.for_each_slope(point,
                                    [&](Index j, double part) { slope += part * direction[j]; });
    if (Quadratic{{}, definition.value.products}(direction) != 0)
      curved.push_back(definition.variable);
    direction[definition.variable] = slope;
  }
  return curved;
}

Model Presolved::unscaled() const {
  std::vector<Definition> unused;
  return simplified(original_, steps_, unused);
}

Point Presolved::from_original(Point x) const {
  for (std::size_t j = 0; j < x.size(); ++j)
    x[j] = model_.box[j].clamp((x[j] - origin_[j]) / variable_units_[j]);
  return x;
}

std::optional<Focus> Presolved::focus_by_data(const Deadline& deadline) const {
  // The scaled model shows cheaply whether anything is far from its unit.
  const auto is_odd = [](Interval range) {
    return std::abs(range.clamp(0)) > least_unit_change ||
           (range.width() > 0 && quadratic::origin_for({range})[0] != 0) ||
           (range.is_finite() && range.reach() > least_unit_change);
  };
  const auto binds_far_out = [](const Row& row) {
    return std::abs(row.sides.clamp(0)) > least_unit_change;
  };
  if (std::ranges::none_of(model_.box, is_odd) && std::ranges::none_of(model_.rows, binds_far_out))
    return std::nullopt;

  const Model whole = unscaled();
  Focus focus{quadratic::origin_for(whole.box), {}, whole.box};
  focus.units = natural_units(seen_from(whole, focus.origin, focus.box),
                              quadratic::LargeData::believed_if_binding, deadline);
  for (Index j = 0; j < whole.variables(); ++j) {
    if (whole.box[j].width() == 0) continue;
    const double change = focus.units[j] / variable_units_[j];
    if (focus.origin[j] != 0 || std::max(change, 1 / change) > least_unit_change) return focus;
  }
  return std::nullopt;
}

Focus Presolved::focus_on(const Point& original_point, const Box& box, double size,
                          const std::vector<bool>& is_nonconvex) const {
  const Model whole = unscaled();
  Focus focus{original_point, {}, whole.box, size};
  for (Index j = 0; j < whole.variables(); ++j) {
    AccurateSum lower(box[j].lower * variable_units_[j]);
    AccurateSum upper(box[j].upper * variable_units_[j]);
    for (AccurateSum* side : {&lower, &upper}) side->add(origin_[j]);
    Interval& range = focus.box[j];
    range = {range.clamp(lower.least()), range.clamp(upper.most())};
    focus.origin[j] =
        range.clamp(whole.is_integer[j] ? std::round(focus.origin[j]) : focus.origin[j]);
  }
  focus.units = closeup_units(seen_from(whole, focus.origin, focus.box),
                              {focus.origin, variable_units_, size}, is_nonconvex);
  return focus;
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
