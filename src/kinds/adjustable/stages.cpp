#include "kinds/adjustable/stages.hpp"

#include <set>

namespace quadbound::adjustable {

void Statement::fix(Index parameter, double value) {
  const auto slope = slopes.find(parameter);
  if (slope == slopes.end()) return;
  base.add(value, slope->second);
  base.tidy();
  slopes.erase(slope);
}

Statement Statement::substituted(const std::function<Quadratic(Index)>& replacement) const {
  Statement result{robust::substituted(base, replacement), {}, is_equation, is_convex};
  for (const auto& [k, slope] : slopes) result.slopes[k] = robust::substituted(slope, replacement);
  return result;
}

double Stages::largest_coefficient() const {
  double largest = statements[0].base.largest_coefficient();
  for (const auto& [k, slope] : statements[0].slopes)
    largest = std::max(largest, ranges[k].reach() * slope.largest_coefficient());
  return largest;
}

double Stages::objective_scale() const {
  robust::Model model;
  for (Index j = 0; j < variables(); ++j)
    model.add_variable(box[j], box[j], problem.variables[j].integer);
  impose(statements[0], true, model);
  return model.objective_scale();
}

bool Stages::observes(Index variable, Index parameter) const {
  return problem.variables[variable].adjustable &&
         (!observed[variable] || std::ranges::binary_search(*observed[variable], parameter));
}

std::vector<Statement> Stages::bounds_of(Index variable) const {
  std::vector<Statement> bounds;
  const auto [lower, upper] = box[variable];
  if (lower > -infinity) bounds.push_back({{.linear = {{variable, -1}}, .constant = lower}});
  if (upper < infinity) bounds.push_back({{.linear = {{variable, 1}}, .constant = -upper}});
  return bounds;
}

void Stages::impose(Statement statement, bool is_objective, robust::Model& model) const {
  using robust::operator*;
  std::set<Index> touched;
  for (const auto& [k, slope] : statement.slopes) touched.insert(group_of[k]);
  robust::Function function{.is_convex = statement.is_convex};
  std::vector<uncertainty::Set> parts;
  for (const Index g : touched) {
    if (const Index k = groups[g].parameters[0]; statement.is_equation && groups[g].is_interval) {
      // Two inequalities would say the same, but leave no interior.
      model.equations.push_back(ranges[k].width() * statement.slopes[k]);
      statement.fix(k, centre(k));
      continue;
    }
    parts.push_back(groups[g].set);
    for (const Index k : groups[g].parameters) function.plain.slopes.push_back(statement.slopes[k]);
  }
  function.plain.base = std::move(statement.base);
  if (!parts.empty()) function.set = product(parts);
  if (statement.is_equation && parts.empty()) return model.equations.push_back(function.plain.base);
  (is_objective ? model.objectives : model.constraints).push_back(function);
  if (!statement.is_equation) return;
  function.plain.base = -1 * function.plain.base;
  for (Quadratic& slope : function.plain.slopes) slope = -1 * slope;
  model.constraints.push_back(std::move(function));
}

std::string place_of_statement(Index statement) {
  return statement == 0 ? "objective" : "constraints[" + std::to_string(statement - 1) + "]";
}

}  // namespace quadbound::adjustable
