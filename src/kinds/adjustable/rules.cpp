#include "kinds/adjustable/rules.hpp"

#include <set>

#include <fmt/format.h>

#include "engine/robust/spectra.hpp"
#include "linalg/fields.hpp"

namespace quadbound::adjustable {
namespace {

/// Each doubles the copies of a quadratic function.
constexpr std::size_t most_curved_parameters = 8;

/// The statement is quadratic in these under the rules, or in some that they are coupled to.
std::set<Index> curved_parameters(const Stages& stages, const Statement& statement,
                                  const Pattern& pattern) {
  std::set<Index> curved;
  for (const Index j : robust::curved_variables(statement.base)) {
    for (const Index k : pattern[j]) {
      const Group& group = stages.groups[stages.group_of[k]];
      curved.insert(group.parameters.begin(), group.parameters.end());
    }
  }
  return curved;
}

}  // namespace

Pattern useful_pattern(const Stages& stages, const Analysis& analysis,
                       std::vector<std::string>& findings) {
  Pattern pattern(stages.variables());
  Index needless = 0;
  for (Index j = 0; j < stages.variables(); ++j) {
    for (Index k = 0; k < stages.parameters(); ++k) {
      if (!stages.observes(j, k)) continue;
      const bool is_needless = analysis.roles[stages.group_of[k]].is_needless();
      needless += is_needless ? 1 : 0;
      if (!is_needless) pattern[j].push_back(k);
    }
  }
  if (needless > 0)
    findings.push_back(
        fmt::format("{} of the rules' coefficients are needless by Corollary 5.3", needless));

  std::vector<std::string> held;
  const auto hold = [&](Index j) {
    if (!std::exchange(pattern[j], {}).empty()) held.push_back(stages.problem.variables[j].name);
  };
  const auto say = [&](const std::string& reason) {
    if (!held.empty())
      findings.push_back(fmt::format("no rule is tried for {}: {}", listed(held), reason));
    held.clear();
  };
  for (Index j = 0; j < stages.variables(); ++j) {
    if (stages.problem.variables[j].integer) hold(j);
  }
  say("an affine rule is not integer");
  for (const Statement& statement : analysis.statements) {
    for (const auto& [k, slope] : statement.slopes) slope.for_each_variable(hold);
  }
  say("a rule times a parameter is not concave in the parameters");
  for (const Statement& statement : analysis.statements) {
    if (curved_parameters(stages, statement, pattern).size() > most_curved_parameters)
      std::ranges::for_each(robust::curved_variables(statement.base), hold);
  }
  say(fmt::format("a quadratic function would follow more than {} parameters",
                  most_curved_parameters));
  return pattern;
}

Rules::Rules(const Stages& stages, const Analysis& analysis, Pattern pattern)
    : stages_(stages), pattern_(std::move(pattern)) {
  for (Index j = 0; j < stages.variables(); ++j) {
    const bool is_static = pattern_[j].empty();
    model_.add_variable(is_static ? stages.box[j] : robust::whole_line,
                        is_static ? stages.known[j] : robust::whole_line,
                        stages.problem.variables[j].integer);
  }
  for (const std::vector<Index>& followed : pattern_) {
    first_coefficient_.push_back(std::ssize(model_.box));
    for (std::size_t p = 0; p < followed.size(); ++p)
      model_.add_variable(robust::whole_line, robust::whole_line);
  }
  for (const Statement& statement : analysis.statements) add(statement, model_.objectives.empty());
  for (Index j = 0; j < stages.variables(); ++j) {
    if (pattern_[j].empty()) continue;
    for (const Statement& bound : stages.bounds_of(j)) add(bound, false);
  }
}

/// A function that is convex in some parameters is largest at a corner of their box.
void Rules::add(const Statement& statement, bool is_objective) {
  const std::set<Index> curved = curved_parameters(stages_, statement, pattern_);
  for (std::size_t bits = 0; bits < std::size_t{1} << curved.size(); ++bits) {
    std::map<Index, double> corner;
    for (const Index k : curved) {
      const bool is_upper = (bits >> corner.size() & 1) != 0;
      corner[k] = is_upper ? stages_.ranges[k].upper : stages_.ranges[k].lower;
    }
    stages_.impose(under_rules(statement, corner), is_objective, model_);
  }
}

Statement Rules::under_rules(Statement statement, const std::map<Index, double>& corner) const {
  for (const auto& [k, value] : corner) statement.fix(k, value);
  Statement result = statement.substituted([&](Index j) {
    Quadratic value = robust::column(j);
    Index coefficient = first_coefficient_[j];
    for (const Index k : pattern_[j])
      value.linear.push_back(
          {coefficient++, (corner.contains(k) ? corner.at(k) : 0) - stages_.centre(k)});
    return value;
  });
  for (const auto& [j, factor] : statement.base.linear) {
    Index coefficient = first_coefficient_[j];
    for (const Index k : pattern_[j]) {
      if (!corner.contains(k)) result.slopes[k].linear.push_back({coefficient, factor});
      ++coefficient;
    }
  }
  return result;
}

Solution Rules::solution_at(Values y) const {
  Solution solution{{y.begin(), y.begin() + stages_.variables()}};
  std::vector<Index> cells;
  for (Index j = 0; j < stages_.variables(); ++j) {
    Index coefficient = first_coefficient_[j];
    for (const Index k : pattern_[j]) {
      solution.x[j] -= y[coefficient++] * stages_.centre(k);
      cells.insert(cells.end(), {j, k});
    }
  }
  if (!cells.empty())
    solution.rule = Array::sparse({stages_.variables(), stages_.parameters()}, cells,
                                  y.subspan(stages_.variables()));
  return solution;
}

Vector Rules::point_of(const Solution& solution) const {
  require_values("solution.x", solution.x, stages_.variables(), "one for each variable");
  Vector y = solution.x;
  y.resize(model_.box.size());
  const Array& rule = solution.rule;
  if (rule.empty()) return y;
  require_shape("solution.rule", rule, {stages_.variables(), stages_.parameters()},
                "a row for each variable, and a column for each parameter");
  largest_entry("solution.rule", rule, 1);
  for (std::size_t e = 0; e < rule.values().size(); ++e) {
    if (rule.values()[e] == 0) continue;
    const Index j = rule.offset(e) / stages_.parameters();
    const Index k = rule.offset(e) % stages_.parameters();
    const auto place = std::ranges::find(pattern_[j], k);
    if (place == pattern_[j].end()) {
      throw InputError("solution.rule",
                       fmt::format("{} may not follow {}", stages_.problem.variables[j].name,
                                   stages_.problem.parameters[k].name));
    }
    y[first_coefficient_[j] + (place - pattern_[j].begin())] = rule.values()[e];
    y[j] += rule.values()[e] * stages_.centre(k);
  }
  return y;
}

}  // namespace quadbound::adjustable
