#include "kinds/polynomial/model.hpp"

#include <new>

#include <fmt/format.h>

#include "engine/model/scaling.hpp"
#include "engine/proof/objective_scale.hpp"
#include "engine/proof/point.hpp"
#include "kinds/polynomial/patch.hpp"
#include "linalg/fields.hpp"

namespace quadbound::polynomial {
namespace {

/// A point may miss a constraint by this share of what its variables' units change there.
constexpr double own_tolerance = 1e-9;
constexpr double largest_integer_bound = 1e15;  // Doubles skip whole numbers not far beyond.

sos::Names names_of(const std::vector<Variable>& variables) {
  if (variables.empty()) throw InputError("variables", "must not be empty");
  sos::Names names;
  for (const auto& [name, lower, upper] : variables) {
    const auto fail = [j = names.size()](const char* field, const std::string& cause) {
      throw InputError(fmt::format("variables[{}].{}", j, field), cause);
    };
    sos::require_name(fmt::format("variables[{}].name", names.size()), name);
    if (const auto [place, is_new] = names.emplace(name, names.size()); !is_new)
      fail("name", fmt::format("{:?} is also the name of variables[{}]", name, place->second));
    for (const auto& [field, side] : {std::pair("lower", lower), std::pair("upper", upper)}) {
      if (!(std::abs(side) < 1e20))
        fail(field, fmt::format("is {}, but must be below 1e20 in size", side));
    }
    if (lower > upper)
      fail("lower", fmt::format("is {}, which is above the upper bound {}", lower, upper));
  }
  return names;
}

Ranges box_of(const Problem& problem) {
  Ranges box;
  for (const Variable& variable : problem.variables)
    box.push_back({variable.lower, variable.upper});
  for (const Index j : problem.integer) {
    if (j < 0 || j >= std::ssize(box))
      throw InputError("integer",
                       fmt::format("has the index {}, but there are {} variables", j, box.size()));
    const auto [lower, upper] = box[j];
    const std::string place = fmt::format("variables[{}]", j);
    if (std::ceil(lower) > std::floor(upper))
      throw InputError(
          place,
          fmt::format("is an integer, but no whole number lies between {} and {}", lower, upper));
    if (box[j].reach() > largest_integer_bound)
      throw InputError(place,
                       fmt::format("is an integer, and so its bounds must be at most {} in size",
                                   largest_integer_bound));
    box[j] = {std::ceil(lower), std::floor(upper)};
  }
  return box;
}

/// It turns an expansion that is too large into an error in the text.
template <class Expand>
sos::Polynomial checked_expansion(const std::string& place, const Expand& expand) {
  try {
    sos::Polynomial function = expand();
    if (function.size() + function.error() <= largest_allowed) return function;
  } catch (const std::bad_alloc&) {
    throw InputError(place, fmt::format("expands to more than {} terms", sos::most_pairs));
  }
  throw InputError(place, "its terms, or their rounding errors, can pass 1e100 within the bounds");
}

/// The slack must be at least 0, or 0.
sos::Polynomial slack_of(const sos::Comparison& constraint, const sos::Chart& chart) {
  const auto variable = [&](Index j) { return chart.variable(j); };
  const bool is_turned = constraint.sign == sos::Comparison::Sign::at_most;
  return (is_turned ? constraint.right : constraint.left).expand(variable) -
         (is_turned ? constraint.left : constraint.right).expand(variable);
}

std::vector<sos::Polynomial>& list_for(const sos::Comparison& constraint, sos::System& system) {
  return constraint.sign == sos::Comparison::Sign::equal ? system.equations : system.inequalities;
}

sos::Polynomial as_written(const sos::Expression& expression) {
  return expression.expand([](Index j) { return sos::Polynomial::line(0, 1, j); });
}

/// It returns a quadratic model whose terms and sides have the sizes of a system's equations.
quadratic::Model outline_of(const sos::System& system, const Ranges& box) {
  quadratic::Model model = Lifting(system).model;
  std::ranges::fill(model.box, sos::Interval{-infinity, infinity});
  std::ranges::copy(box, model.box.begin());
  for (quadratic::Row& row : model.rows) {
    const double side = std::abs(row.sides.lower + row.sides.upper) / 2;
    row.sides = side > 0 ? sos::Interval{-infinity, side} : sos::Interval{-infinity, infinity};
  }
  return model;
}

}  // namespace

Model::Model(const Problem& problem, const Deadline& deadline) {
  const sos::Names names = names_of(problem.variables);
  box = box_of(problem);
  is_integer.resize(box.size());
  for (const Index j : problem.integer) is_integer[j] = true;
  const sos::Chart chart(box, sos::Chart::Origins::central);
  root.ranges = chart.ranges();
  units.factor = problem.sense == Sense::min ? 1 : -1;
  objective = sos::parse_expression("objective", problem.objective, names);
  root.objective = checked_expansion("objective", [&] {
    return units.factor * objective.expand([&](Index j) { return chart.variable(j); });
  });
  for (const std::string& text : problem.constraints) {
    deadline.poll();
    const std::string place = fmt::format("constraints[{}]", constraints.size());
    const sos::Comparison& constraint =
        constraints.emplace_back(sos::parse_comparison(place, text, names));
    list_for(constraint, root).push_back(checked_expansion(place, [&] {
      return slack_of(constraint, chart);
    }));
  }
  add_two_values(chart, root);
  units.scale = 0;  // It is found only if the optimum may be zero.
  units.size = 0;   // Each node has its own rounding, which shrinks with it.
}

sos::System Model::expand(const sos::Chart& chart) const {
  sos::System system{chart.ranges(),
                     units.factor * objective.expand([&](Index j) { return chart.variable(j); })};
  for (const sos::Comparison& constraint : constraints)
    list_for(constraint, system).push_back(slack_of(constraint, chart));
  add_two_values(chart, system);
  return system;
}

void Model::add_two_values(const sos::Chart& chart, sos::System& system) const {
  for (Index j = 0; j < std::ssize(box); ++j) {
    if (!is_integer[j] || box[j].width() != 1) continue;
    const sos::Polynomial x = chart.variable(j);
    system.equations.push_back((x - sos::Polynomial(box[j].lower)) *
                               (x - sos::Polynomial(box[j].upper)));
  }
}

const Vector& Model::variable_units() const {
  // A wide box says little about where a polynomial bends.
  std::call_once(has_units_, [&] {
    sos::System system{root.ranges, as_written(objective)};
    for (const sos::Comparison& constraint : constraints)
      system.equations.push_back(as_written(constraint.left) - as_written(constraint.right));
    variable_units_ =
        natural_units(outline_of(system, box), quadratic::LargeData::believed_if_binding);
  });
  return variable_units_;
}

double Model::objective_scale() const {
  const sos::Polynomial written = as_written(objective);
  proof::LeastChange least;
  for (const auto& [monomial, coefficient] : written.terms()) {
    double change = monomial.empty() ? 0 : coefficient;
    for (const int j : monomial)
      change *= proof::modest_length(box[j].width(), variable_units()[j]);
    least.add(change);
  }
  return least.value();
}

proof::Linearisation Model::linearise(Point x, proof::Tangents wanted) const {
  using Sign = sos::Comparison::Sign;
  const auto tidy = [](std::vector<quadratic::Term>& terms) {
    quadratic::Quadratic function{std::move(terms)};
    function.tidy();
    terms = std::move(function.linear);
  };
  proof::Linearisation point;
  for (const sos::Comparison& constraint : constraints) {
    const auto& [left, sign, right] = constraint;
    const double way = -constraint.difference_at(x);
    proof::Tangent tangent{
        .room = {sign == Sign::at_most ? -infinity : way, sign == Sign::at_least ? infinity : way}};
    if (wanted == proof::Tangents::missed && tangent.excess() == 0 && !std::isnan(way)) continue;
    tangent.data_rounding = left.add_gradient(x, 1, tangent.slopes);
    tangent.data_rounding += right.add_gradient(x, -1, tangent.slopes);
    tidy(tangent.slopes);
    const double side = std::max(1.0, std::abs(right.value_at(x).value()));
    tangent.is_violated =
        std::isnan(way) || tangent.excess() > side * proof::feasibility_tolerance / 2;
    point.tangents.push_back(std::move(tangent));
  }
  if (wanted == proof::Tangents::all || !point.tangents.empty()) {
    point.value = objective.value_at(x).value();
    point.data_rounding = objective.add_gradient(x, 1, point.costs);
    tidy(point.costs);
  }
  point.x = std::move(x);
  return point;
}

proof::PointStandard Model::standard(Values sizes, const proof::GapTolerance& gap) const {
  return {box, is_integer, sizes, own_tolerance, gap};
}

Evaluation Model::evaluate(std::span<const double> given) const {
  Point x(given.begin(), given.end());
  for (std::size_t j = 0; j < box.size(); ++j) x[j] = is_integer[j] ? proof::as_judged(x[j]) : x[j];
  Evaluation found{objective.value_at(x).value()};
  const auto note = [&](double violation) {
    if (!(violation <= found.violation))
      found.violation = std::isnan(violation) ? infinity : violation;
  };
  for (std::size_t j = 0; j < box.size(); ++j) {
    note(relative_violation(x[j], box[j]));
    if (is_integer[j])
      note(
          std::max(std::abs(given[j] - std::round(given[j])), std::abs(x[j] - box[j].clamp(x[j]))));
  }
  for (const sos::Comparison& constraint : constraints)
    note(constraint.excess_at(x) / std::max(1.0, std::abs(constraint.right.value_at(x).value())));
  return found;
}

}  // namespace quadbound::polynomial
