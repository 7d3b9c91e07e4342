// This file has a bound on every rule: the problem for a few values of the parameters, with the
// adjustable variables free in each, except that they are alike where they observe the same.

#include "engine/robust/methods.hpp"
#include "kinds/adjustable/diagnosis.hpp"

namespace quadbound::adjustable {
namespace {

constexpr Index most_scenario_variables = 10'000;  // The program copies the variables for each.
constexpr Index most_scenarios = 64;               // Further ones rarely raise the bound.

class Scenarios {
 public:
  Scenarios(const Stages& stages, const Analysis& analysis, const Solution& solution)
      : stages_(stages),
        analysis_(analysis),
        x_(solution.x.empty() ? quadratic::centre_of(stages.known) : solution.x),
        rule_(solution.rule.empty()
                  ? Matrix(stages.variables(), stages.parameters())
                  : Matrix(stages.variables(), stages.parameters(), solution.rule.to_dense())) {
    for (Index k = 0; k < stages.parameters(); ++k) centre_.push_back(stages.centre(k));
    preference_ = gradient_of(analysis.statements[0]);
  }

  /// It returns the objective's worst case, the two extremes, and the constraints' by their slack.
  [[nodiscard]] std::vector<Vector> choose(std::size_t most) const {
    std::vector<Statement> constraints(analysis_.statements.begin() + 1,
                                       analysis_.statements.end());
    for (Index j = 0; j < stages_.variables(); ++j) {
      if (largest_size(rule_[j]) > 0)
        std::ranges::move(stages_.bounds_of(j), std::back_inserter(constraints));
    }
    std::multimap<double, Vector> by_slack;
    for (const Vector& direction :
         {preference_, Vector(centre_.size(), 1), Vector(centre_.size(), -1)})
      by_slack.emplace(-infinity, furthest(direction));
    for (Statement& constraint : constraints) {
      const Vector gradient = gradient_of(constraint);
      if (largest_size(gradient) == 0) continue;
      const Vector scenario = furthest(gradient);
      const double unit = std::max(1.0, std::abs(constraint.base.constant));
      for (const auto& [k, slope] : std::map(constraint.slopes)) constraint.fix(k, scenario[k]);
      by_slack.emplace(-constraint.base(values_in(scenario)) / unit, scenario);
    }
    std::vector<Vector> chosen;
    const auto add = [&](const Vector& scenario) {
      if (chosen.size() < most && std::ranges::find(chosen, scenario) == chosen.end())
        chosen.push_back(scenario);
    };
    for (const auto& [slack, scenario] : by_slack) add(scenario);
    std::vector<Index> limited;  // These are limited in what they observe.
    for (Index j = 0; j < stages_.variables(); ++j) {
      if (stages_.problem.variables[j].observes) limited.push_back(j);
    }
    for (const Vector& scenario : std::vector(chosen)) {
      if (limited.empty() || chosen.size() == most) break;
      Vector away = centre_;
      add_multiple(away, -1, scenario);
      const Vector opposite = furthest(away);
      for (const Index j : limited) add(twin_of(scenario, opposite, j));
    }
    return chosen;
  }

  /// Ignorable parameters stay uncertain.
  [[nodiscard]] robust::Model model_of(const std::vector<Vector>& scenarios) const {
    robust::Model model;
    // What they observe tells the copies apart.
    std::vector<std::map<Vector, Index>> copies(stages_.variables());
    for (const Vector& scenario : scenarios) {
      const Index earlier_columns = std::ssize(model.box);
      std::vector<Index> columns;
      for (Index j = 0; j < stages_.variables(); ++j) {
        Vector seen;
        for (Index k = 0; k < stages_.parameters(); ++k) {
          if (stages_.observes(j, k)) seen.push_back(scenario[k]);
        }
        const auto [copy, is_new] = copies[j].emplace(seen, model.box.size());
        if (is_new)
          model.add_variable(stages_.box[j], stages_.known[j],
                             stages_.problem.variables[j].integer);
        columns.push_back(copy->second);
      }
      for (const Statement& general : analysis_.statements) {
        Statement own = general.substituted([&](Index j) { return robust::column(columns[j]); });
        bool is_new = earlier_columns == 0 || !general.slopes.empty();
        own.base.for_each_variable([&](Index j) { is_new = is_new || j >= earlier_columns; });
        for (const auto& [k, slope] : general.slopes) {
          if (!analysis_.roles[stages_.group_of[k]].is_ignorable) own.fix(k, scenario[k]);
        }
        if (is_new) stages_.impose(std::move(own), &general == analysis_.statements.data(), model);
      }
    }
    return model;
  }

 private:
  [[nodiscard]] Vector values_in(Values scenario) const {
    Vector values = x_;
    for (Index j = 0; j < stages_.variables(); ++j) values[j] += dot(rule_[j], scenario);
    return values;
  }

  /// The gradient is in the parameters, at their centre.
  [[nodiscard]] Vector gradient_of(const Statement& statement) const {
    const Vector values = values_in(centre_);
    Vector gradient(stages_.parameters());
    for (const auto& [k, slope] : statement.slopes) gradient[k] = slope(values);
    statement.base.for_each_slope(
        values, [&](Index j, double slope) { add_multiple(gradient, slope, rule_[j]); });
    return gradient;
  }

  /// Where the direction is indifferent, the objective decides. Ignorable parameters are central.
  [[nodiscard]] Vector furthest(Vector direction) const {
    if (largest_size(preference_) > 0)
      add_multiple(direction, 1e-6 * largest_size(direction) / largest_size(preference_),
                   preference_);
    Vector scenario = centre_;
    for (std::size_t g = 0; g < stages_.groups.size(); ++g) {
      if (analysis_.roles[g].is_ignorable) continue;
      const Group& group = stages_.groups[g];
      Vector own;
      for (const Index k : group.parameters) own.push_back(direction[k]);
      own = group.set->maximise(own).delta;
      for (std::size_t p = 0; p < own.size(); ++p) scenario[group.parameters[p]] = own[p];
    }
    return scenario;
  }

  /// It returns a scenario that looks like this one to the variable, but is otherwise `other`.
  [[nodiscard]] Vector twin_of(const Vector& scenario, const Vector& other, Index variable) const {
    Vector twin = other;
    for (const Group& group : stages_.groups) {
      const auto is_seen = [&](Index k) { return stages_.observes(variable, k); };
      if (std::ranges::none_of(group.parameters, is_seen)) continue;
      for (const Index k : group.parameters) twin[k] = scenario[k];
    }
    return twin;
  }

  const Stages& stages_;
  const Analysis& analysis_;
  Vector x_;
  Matrix rule_;
  Vector centre_;
  Vector preference_;
};

}  // namespace

robust::Solved bound_by_scenarios(const Stages& stages, const Analysis& analysis,
                                  const Solution& solution, robust::Context& context) {
  const auto is_late_integer = [](const Variable& v) { return v.adjustable && v.integer; };
  const std::size_t most =
      std::ranges::any_of(stages.problem.variables, is_late_integer)
          ? 3
          : std::clamp<Index>(most_scenario_variables / stages.variables(), 3, most_scenarios);
  const Scenarios scenarios(stages, analysis, solution);
  robust::Solved solved = solve_counterpart(scenarios.model_of(scenarios.choose(most)), context);
  for (std::size_t g = 0; g < stages.groups.size(); ++g) {
    // Its scenarios are members only to a tolerance.
    if (!analysis.roles[g].is_ignorable && !stages.groups[g].set->has_closed_form)
      solved.is_proven = false;
  }
  return solved;
}

}  // namespace quadbound::adjustable
