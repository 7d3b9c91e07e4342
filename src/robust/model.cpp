#include "robust/model.hpp"

#include <fmt/format.h>

#include "quadratic/propagation.hpp"

namespace quadbound::robust {
namespace {

/// One that is nowhere above the worst case, if there is a simple one.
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

/// A root alone is least where its radicand is, and that has the simpler counterpart.
bool is_bare_root(const Model& model) {
  const Function& objective = model.objectives[0];
  return model.objectives.size() == 1 && objective.radicand &&
         !objective.radicand->slopes.empty() && objective.plain.is_zero();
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

Evaluation Model::evaluate(Values y) const {
  Evaluation found{-infinity};
  for (const Function& objective : objectives)
    found.objective = std::max(found.objective, worst_at(objective, y).value);
  const auto note = [&](double value, Interval sides) {
    found.violation = std::max(found.violation, quadratic::relative_violation(value, sides));
  };
  for (std::size_t j = 0; j < box.size(); ++j) note(y[j], box[j]);
  for (const Index j : integers) note(y[j] - std::round(y[j]), {0, 0});
  for (const Function& constraint : constraints) {
    const double side = -constraint.plain.base.constant;
    note(worst_at(constraint, y).value + side, {-infinity, side});
  }
  for (const Affine& equation : equations)
    note(equation(y) - equation.constant, {-equation.constant, -equation.constant});
  return found;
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

Solved solve_counterpart(const Model& model, Context& context, Scaling scaling) {
  Builder builder(context.resources.memory);
  for (std::size_t j = 0; j < model.box.size(); ++j) builder.variable(model.box[j], model.known[j]);
  Counterpart counterpart(builder, scaling);
  for (const Affine& equation : model.equations) builder.require_zero(equation);
  for (const Function& constraint : model.constraints) {
    if (context.resources.deadline.passed()) return {};
    builder.require_nonnegative(-1 * counterpart.worst_case(constraint));
  }
  Affines objectives;
  for (const Function& objective : model.objectives) {
    objectives.push_back(is_bare_root(model)
                             ? counterpart.worst_case({objective.set, *objective.radicand})
                             : counterpart.worst_case(objective));
  }
  Solved solved = minimise(builder, builder.largest(objectives), model.integers, context);
  if (is_bare_root(model) && !solved.has_ray) {
    solved.value = std::sqrt(std::max(solved.value, 0.0));
    solved.bound = std::sqrt(std::max(solved.bound, 0.0));
  }
  if (is_bare_root(model) || model.has_function([](const Function& f) { return !f.is_convex; }))
    solved.has_ray = false;
  if (solved.x.empty()) return solved;
  solved.x.resize(model.box.size());
  for (std::size_t j = 0; j < model.box.size(); ++j) solved.x[j] = model.box[j].clamp(solved.x[j]);
  for (const Index j : model.integers) solved.x[j] = std::round(solved.x[j]) + 0.0;
  return solved;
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
