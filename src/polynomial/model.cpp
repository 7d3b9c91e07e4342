#include "polynomial/model.hpp"

#include <new>

#include <fmt/format.h>

#include "core/shape.hpp"
#include "sos/parser.hpp"

namespace quadbound::polynomial {
namespace {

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

/// Turns an expansion that is too large into an error in the text.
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

/// At least 0, or 0.
sos::Polynomial slack_of(const sos::Comparison& constraint, const sos::Chart& chart) {
  const auto variable = [&](Index j) { return chart.variable(j); };
  const bool is_turned = constraint.sign == sos::Comparison::Sign::at_most;
  return (is_turned ? constraint.right : constraint.left).expand(variable) -
         (is_turned ? constraint.left : constraint.right).expand(variable);
}

std::vector<sos::Polynomial>& list_for(const sos::Comparison& constraint, sos::System& system) {
  return constraint.sign == sos::Comparison::Sign::equal ? system.equations : system.inequalities;
}

}  // namespace

Model::Model(const Problem& problem) {
  const sos::Names names = names_of(problem.variables);
  for (const Variable& variable : problem.variables)
    box.push_back({variable.lower, variable.upper});
  const sos::Chart chart(box, sos::Chart::Origins::central);
  root.ranges = chart.ranges();
  units.factor = problem.sense == Sense::min ? 1 : -1;
  objective = sos::parse_expression("objective", problem.objective, names);
  root.objective = checked_expansion("objective", [&] {
    return units.factor * objective.expand([&](Index j) { return chart.variable(j); });
  });
  for (const std::string& text : problem.constraints) {
    const std::string place = fmt::format("constraints[{}]", constraints.size());
    const sos::Comparison& constraint =
        constraints.emplace_back(sos::parse_comparison(place, text, names));
    list_for(constraint, root).push_back(checked_expansion(place, [&] {
      return slack_of(constraint, chart);
    }));
  }
  // Far from the origin, coefficients as written say nothing about the values in the box.
  const double as_written =
      objective.expand([&](Index j) { return sos::Polynomial::line(0, 1, j); })
          .largest_coefficient();
  const double largest = std::min(as_written, root.objective.largest_coefficient());
  units.largest_coefficient = largest > 0 ? largest : std::max(as_written, 1.0);
  units.size = 0;  // each node has its own rounding, which shrinks with it
}

sos::System Model::expand(const sos::Chart& chart) const {
  sos::System system{chart.ranges(),
                     units.factor * objective.expand([&](Index j) { return chart.variable(j); })};
  for (const sos::Comparison& constraint : constraints)
    list_for(constraint, system).push_back(slack_of(constraint, chart));
  return system;
}

Evaluation Model::evaluate(std::span<const double> x) const {
  Evaluation found{static_cast<double>(objective.value_at(x))};
  const auto note = [&](double violation) {
    if (!(violation <= found.violation))
      found.violation = std::isnan(violation) ? infinity : violation;
  };
  for (std::size_t j = 0; j < box.size(); ++j) note(relative_violation(x[j], box[j]));
  for (const auto& [left, sign, right] : constraints) {
    const long double side = right.value_at(x);
    const auto excess =
        static_cast<double>((left.value_at(x) - side) / std::max(1.0L, std::abs(side)));
    if (sign != sos::Comparison::Sign::at_least) note(excess);
    if (sign != sos::Comparison::Sign::at_most) note(-excess);
  }
  return found;
}

}  // namespace quadbound::polynomial
