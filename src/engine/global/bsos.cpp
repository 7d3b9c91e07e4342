#include "engine/global/searches.hpp"
#include "engine/global/sos/relaxation.hpp"

namespace quadbound::qcqp {
namespace {

using sos::Polynomial;

Polynomial in_terms_of(const Quadratic& function, const std::vector<Polynomial>& variables) {
  std::vector<Polynomial> parts{Polynomial(function.constant)};
  for (const auto& [j, coefficient] : function.linear) parts.push_back(coefficient * variables[j]);
  for (const auto& [i, j, coefficient] : function.products)
    parts.push_back(coefficient * variables[i] * variables[j]);
  return Polynomial::sum(std::move(parts));
}

void add_sides(const Polynomial& value, Interval sides, sos::System& system) {
  if (sides.lower == sides.upper)
    return system.equations.push_back(value - Polynomial(sides.lower));
  if (sides.lower > -infinity) system.inequalities.push_back(value - Polynomial(sides.lower));
  if (sides.upper < infinity) system.inequalities.push_back(Polynomial(sides.upper) - value);
}

sos::System system_of(const Model& model, Box box, std::span<const Substitution> substitutions,
                      double factor) {
  for (const Substitution& substitution : substitutions) box[substitution.variable] = {0, 0};
  const sos::Chart chart(box, sos::Chart::Origins::at_zero);
  sos::System system{chart.ranges()};
  std::vector<Polynomial> variables;
  for (Index j = 0; j < model.variables(); ++j) {
    const Polynomial& x = variables.emplace_back(chart.variable(j));
    if (model.is_integer[j] && box[j].width() == 1 && box[j].lower == std::floor(box[j].lower))
      system.equations.push_back((x - Polynomial(box[j].lower)) * (Polynomial(box[j].upper) - x));
  }
  for (const auto& [j, value, error] : substitutions) {
    variables[j] = in_terms_of(value, variables) + Polynomial(0, error);
    if (variables[j].degree() > 0) add_sides(variables[j], model.box[j], system);
  }
  system.objective = factor * in_terms_of(model.objective, variables);
  for (const Row& row : model.rows)
    add_sides(in_terms_of(row.function, variables), row.sides, system);
  return system;
}

}  // namespace

void bound_by_bsos(Context& context, const Elimination* elimination) {
  const bool is_original =
      elimination != nullptr || context.options.hierarchy.scaling == "as-written";
  const Model& model = is_original ? context.presolved.original() : context.model;
  // A finite box stays as it is, so that the value is that of the model as it was written.
  Box box = model.box;
  const auto is_empty = [](Interval range) { return range.lower > range.upper; };
  if (std::ranges::any_of(box, is_empty)) return context.bracket.offer_bound(infinity);
  if (!is_finite(box)) {
    if (!context.shrink_root()) return;
    if (!is_original) box = context.box;
    if (is_original && !Propagation(model, context.deadline).shrink(box, infinity))
      return context.bracket.offer_bound(infinity);
  }
  if (!is_finite(box)) {
    context.warn("the hierarchy needs finite bounds on all variables");
    return;
  }
  const double factor = is_original ? context.presolved.units().factor : 1;
  const sos::System system = elimination != nullptr ? system_of(elimination->model, box,
                                                                elimination->substitutions, factor)
                                                    : system_of(model, box, {}, factor);
  sos::bound_by_hierarchy(system, context);
}

}  // namespace quadbound::qcqp
