#include "engine/robust/model.hpp"

#include <fmt/format.h>

#include "engine/convex/simplex/repair.hpp"
#include "engine/model/propagation.hpp"
#include "engine/model/scaling.hpp"

namespace quadbound::robust {
namespace {

/// It returns one that is nowhere above the worst case, if there is a simple one.
std::optional<Quadratic> quadratic_below(const Function& function) {
  const uncertainty::Set& set = function.set;
  Vector member(set.empty() ? 0 : set->entries());
  if (!set.empty() && set->inner_radius == 0) {
    if (!set->has_closed_form) return std::nullopt;
    member = set->maximise(member).delta;
  }
  if (function.radicand && !function.is_convex) return std::nullopt;
  return function.plain.at(member);
}

/// A point may miss a constraint by this share of what its variables' lengths change there.
constexpr double own_tolerance = 2e-8;

/// How far a point is outside one constraint.
struct Miss {
  Interval room;     ///< This is as in proof::Tangent,
  double violation;  ///< and this as in Evaluation.
};

Miss miss_of(const Affine& row, double least, Values y, const std::vector<bool>& is_integer) {
  proof::RowActivity activity;
  for (const auto& [j, coefficient] : row.linear) activity.add(coefficient, y[j], is_integer[j]);
  const Interval sides{least - row.constant, -row.constant};
  return {activity.room(sides), activity.violation(sides)};
}

Miss miss_of(const Function& constraint, Values y, const std::vector<bool>& is_integer) {
  const Uncertain& plain = constraint.plain;
  if (plain.slopes.empty() && plain.base.products.empty() && !constraint.radicand &&
      !constraint.residual)
    return miss_of(plain.base, -infinity, y, is_integer);
  const double worst = worst_at(constraint, y).value;
  const double value = std::isnan(worst) ? infinity : worst;
  return {{-infinity, -value}, std::max(value, 0.0) / std::max(1.0, std::abs(plain.base.constant))};
}

std::vector<bool> integer_flags(const Model& model) {
  std::vector<bool> is_integer(model.box.size());
  for (const Index j : model.integers) is_integer[j] = true;
  return is_integer;
}

}  // namespace

Index Model::add_variable(Interval bounds, Interval known_range, bool is_integer) {
  if (is_integer) integers.push_back(std::ssize(box));
  box.push_back(bounds);
  known.push_back(known_range);
  return std::ssize(box) - 1;
}

bool Model::has_function(const std::function<bool(const Function&)>& holds) const {
  return std::ranges::any_of(objectives, holds) || std::ranges::any_of(constraints, holds);
}

Evaluation Model::evaluate(Values given) const {
  Evaluation found{-infinity};
  const auto note = [&](double violation) {
    found.violation = std::max(found.violation, violation);
  };
  Vector y(given.begin(), given.end());
  for (const Index j : integers) {
    note(std::abs(y[j] - std::round(y[j])));
    y[j] = proof::as_judged(y[j]);
  }
  for (const Function& objective : objectives)
    found.objective = std::max(found.objective, worst_at(objective, y).value);
  const std::vector<bool> is_integer = integer_flags(*this);
  for (std::size_t j = 0; j < box.size(); ++j) note(quadratic::relative_violation(y[j], box[j]));
  for (const Function& constraint : constraints) note(miss_of(constraint, y, is_integer).violation);
  for (const Affine& equation : equations) note(miss_of(equation, 0, y, is_integer).violation);
  return found;
}

proof::Linearisation Model::linearise(Vector y, proof::Tangents wanted) const {
  const std::vector<bool> is_integer = integer_flags(*this);
  proof::Linearisation point{.value = -infinity};
  const auto add = [&](const Miss& miss, const auto& member_of) {
    if (wanted == proof::Tangents::missed && miss.violation == 0) return;
    const Quadratic& member = member_of();
    point.tangents.push_back({member.gradient_at(y), miss.room, data_rounding_of(member, box, y),
                              !(miss.violation <= proof::feasibility_tolerance / 2)});
  };
  for (const Function& constraint : constraints)
    add(miss_of(constraint, y, is_integer), [&] { return touching(constraint, y); });
  for (const Affine& equation : equations)
    add(miss_of(equation, 0, y, is_integer), [&]() -> const Affine& { return equation; });
  for (const Function& objective : objectives) {
    if (wanted == proof::Tangents::missed && point.tangents.empty()) break;
    const double value = worst_at(objective, y).value;
    if (!(value > point.value)) continue;
    const Quadratic member = touching(objective, y);
    point.value = value;
    point.costs = member.gradient_at(y);
    point.data_rounding = data_rounding_of(member, box, y) + residual_rounding(objective, y);
  }
  point.x = std::move(y);
  return point;
}

proof::PointStandard Model::standard(Values units, const proof::GapTolerance& gap) const {
  return {box, integer_flags(*this), units, own_tolerance, gap};
}

std::optional<Vector> Model::repaired(Vector y, Values units, const Context& context) const {
  const proof::GapTolerance& gap = context.bracket.tolerance();
  Vector fitted;
  if (units.empty()) {
    // Most points pass with their own sizes for units, and fitting better ones takes time.
    fitted = y;
    for (double& size : fitted) size = std::abs(size);
    if (standard(fitted, gap).feasibility_of(linearise(y, proof::Tangents::missed)) ==
        proof::Feasibility::harmless)
      return y;
    units = fitted = natural_units(outline(), quadratic::LargeData::believed_if_binding);
  }
  const lp::Constraints all{
      [&](Vector at, proof::Tangents wanted) { return linearise(std::move(at), wanted); },
      std::ranges::all_of(constraints, &Function::is_convex)};
  return lp::repaired(std::move(y), all, standard(units, gap), context.deadline);
}

double Model::objective_scale(Values units, proof::LengthShares shares) const {
  Vector sizes(units.begin(), units.end());
  for (std::size_t j = sizes.size(); j < box.size(); ++j)
    sizes.push_back(box[j].is_finite() ? box[j].width() : 0);
  for (const Index j : integers) sizes[j] = 1;
  const Vector lengths = proof::lengths_of(box, integer_flags(*this), sizes, shares);
  proof::LeastChange least;
  for (const auto& [j, change] : changes_of(objectives[0], lengths, false)) least.add(change);
  return least.value();
}

quadratic::Model Model::outline() const {
  quadratic::Model model{.box = box, .is_integer = integer_flags(*this)};
  const auto outline_of = [&](const Function& function) {
    Quadratic sum = function.plain.base;
    if (function.radicand) model.add_row(function.radicand->base, {-infinity, infinity});
    if (!function.residual) return sum;
    for (const Affine& row : function.residual->rows) {
      model.add_row(row, {-infinity, infinity});
      const bool is_squared = function.residual->is_squared;
      for (const auto& [j, slope] : row.linear) {
        if (is_squared) sum.products.push_back({j, j, slope * slope});
        sum.linear.push_back({j, is_squared ? 2 * slope * row.constant : std::abs(slope)});
      }
      sum.constant += is_squared ? row.constant * row.constant : 0;
    }
    sum.tidy();
    return sum;
  };
  model.objective = outline_of(objectives[0]);
  for (const Function& constraint : constraints)
    model.add_row(outline_of(constraint), {-infinity, 0});
  for (const Affine& equation : equations) model.add_row(equation, {0, 0});
  return model;
}

Ranges Model::enclosure(double ceiling) const {
  quadratic::Model weaker{.box = known, .is_integer = std::vector<bool>(known.size())};
  if (ceiling < infinity)
    weaker.objective = quadratic_below(objectives[0]).value_or(constant(ceiling));
  for (const Function& constraint : constraints) {
    if (auto below = quadratic_below(constraint)) weaker.add_row(std::move(*below), {-infinity, 0});
  }
  for (const Affine& equation : equations) weaker.add_row(equation, {0, 0});
  Ranges ranges = known;
  // Infeasibility is left for the counterpart to prove.
  return quadratic::Propagation(weaker).with_coercive_parts().shrink(ranges, ceiling) ? ranges
                                                                                      : known;
}

void require_bounds(const std::string& place, Interval bounds) {
  const auto is_allowed = [](double side, double none) {
    return side == none || std::abs(side) < 1e20;
  };
  if (!is_allowed(bounds.lower, -infinity) || !is_allowed(bounds.upper, infinity)) {
    throw InputError(place, fmt::format("has the bounds {} and {}, but a bound must be absent or "
                                        "below 1e20 in size",
                                        bounds.lower, bounds.upper));
  }
  if (bounds.lower > bounds.upper) {
    throw InputError(place, fmt::format("has the lower bound {}, which is above the upper bound {}",
                                        bounds.lower, bounds.upper));
  }
}

}  // namespace quadbound::robust
