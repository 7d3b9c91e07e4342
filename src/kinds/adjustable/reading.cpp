// This file checks a problem, and expands its texts.

#include <new>

#include <fmt/format.h>

#include "core/names.hpp"
#include "engine/global/sos/expression.hpp"
#include "engine/robust/spectra.hpp"
#include "kinds/adjustable/stages.hpp"
#include "linalg/fields.hpp"

namespace quadbound::adjustable {
namespace {

sos::Names names_in(const Problem& problem) {
  if (problem.variables.empty()) throw InputError("variables", "must not be empty");
  sos::Names names;
  const auto add_all = [&](const char* list, const auto& items) {
    for (std::size_t k = 0; k < items.size(); ++k) {
      const std::string place = fmt::format("{}[{}]", list, k);
      sos::require_name(place + ".name", items[k].name);
      if (!names.emplace(items[k].name, names.size()).second)
        throw InputError(place + ".name", fmt::format("{:?} is taken", items[k].name));
      robust::require_bounds(place, {items[k].lower, items[k].upper});
    }
  };
  add_all("variables", problem.variables);
  add_all("parameters", problem.parameters);
  return names;
}

class StagesReader {
 public:
  StagesReader(Stages& stages, const Deadline& deadline)
      : deadline_(deadline),
        stages_(stages),
        problem_(stages.problem),
        names_(names_in(problem_)) {}

  void read() {
    for (const Variable& variable : problem_.variables) read_variable(variable);
    for (const Parameter& parameter : problem_.parameters)
      stages_.ranges.push_back({parameter.lower, parameter.upper});
    stages_.group_of.assign(stages_.parameters(), -1);
    for (const Coupling& coupling : problem_.couplings) read_coupling(coupling);
    for (Index k = 0; k < stages_.parameters(); ++k) {
      if (stages_.group_of[k] < 0) read_interval(k);
    }
    const sos::Expression zero;
    const sos::Expression objective =
        sos::parse_expression("objective", problem_.objective, names_);
    const bool is_least = problem_.sense == Sense::min;
    add_statement(is_least ? objective : zero, is_least ? zero : objective, false);
    for (const std::string& text : problem_.constraints) {
      const auto [left, sign, right] = sos::parse_comparison(next_place(), text, names_);
      const bool is_turned = sign == sos::Comparison::Sign::at_least;
      add_statement(is_turned ? right : left, is_turned ? left : right,
                    sign == sos::Comparison::Sign::equal);
    }
  }

 private:
  [[nodiscard]] std::string next_place() const {
    return place_of_statement(std::ssize(stages_.statements));
  }

  [[nodiscard]] std::vector<Index> parameters_named(const std::string& place,
                                                    const std::vector<std::string>& wanted) const {
    std::vector<Index> found;
    for (const std::string& name : wanted) {
      const auto entry = names_.find(name);
      found.push_back(entry == names_.end() ? -1 : entry->second - std::ssize(problem_.variables));
      if (found.back() >= 0) continue;
      std::vector<std::string_view> known;
      for (const Parameter& parameter : problem_.parameters) known.emplace_back(parameter.name);
      require_known(place, "parameter", name, known);
    }
    return found;
  }

  void read_variable(const Variable& variable) {
    const std::string place = fmt::format("variables[{}].observes", stages_.variables());
    stages_.box.push_back({variable.lower, variable.upper});
    auto& observed = stages_.observed.emplace_back();
    if (!variable.observes) return;
    if (!variable.adjustable) throw InputError(place, "is only for an adjustable variable");
    observed = parameters_named(place, *variable.observes);
    std::ranges::sort(*observed);
  }

  void read_interval(Index k) {
    const auto [lower, upper] = stages_.ranges[k];
    if (!stages_.ranges[k].is_finite()) {
      throw InputError(fmt::format("parameters[{}]", k),
                       "needs both limits or a coupling, since its set must be compact");
    }
    stages_.group_of[k] = std::ssize(stages_.groups);
    stages_.groups.push_back({{k}, uncertainty::box({{1}, {lower}}, {{1}, {upper}}), true});
  }

  void read_coupling(const Coupling& coupling) {
    const std::string place = fmt::format("couplings[{}]", stages_.groups.size());
    Group group{parameters_named(place + ".parameters", coupling.parameters), coupling.set, false};
    const Index count = std::ssize(group.parameters);
    uncertainty::require_set(place, group.set);
    if (group.set->rows != count || group.set->columns != 1)
      throw InputError(place, fmt::format("needs a set of vectors with {} entries", count));
    Vector lower;
    Vector upper;
    bool is_limited = false;
    for (const Index k : group.parameters) {
      if (std::exchange(stages_.group_of[k], std::ssize(stages_.groups)) >= 0)
        throw InputError(place, fmt::format("{} is coupled twice", problem_.parameters[k].name));
      Vector axis(count);
      axis[lower.size()] = 1;
      const double most = group.set->maximise(axis).value;
      axis[lower.size()] = -1;
      const double least = -group.set->maximise(axis).value;
      robust::Interval& range = stages_.ranges[k];
      is_limited = is_limited || range.lower > least || range.upper < most;
      range = {lower.emplace_back(std::max(range.lower, least)),
               upper.emplace_back(std::min(range.upper, most))};
    }
    try {
      if (is_limited)
        group.set = uncertainty::intersection(
            {group.set, uncertainty::box({{count}, lower}, {{count}, upper})});
    } catch (const InputError&) {
      throw InputError(place, "its set has no member within the parameters' limits");
    }
    stages_.groups.push_back(std::move(group));
  }

  [[nodiscard]] Statement expanded(const sos::Expression& left,
                                   const sos::Expression& right) const {
    const auto symbol = [](Index j) { return sos::Polynomial::line(0, 1, j); };
    sos::Polynomial difference;
    try {
      difference = left.expand(symbol) - right.expand(symbol);
    } catch (const std::bad_alloc&) {
      throw InputError(next_place(), fmt::format("expands to more than {} terms", sos::most_pairs));
    }
    if (!(difference.size() <= largest_allowed))
      throw InputError(next_place(), "has terms above 1e100");
    Statement statement;
    const Index n = stages_.variables();
    for (const auto& [monomial, factor] : difference.terms()) {
      const auto degree = std::ranges::count_if(monomial, [&](int j) { return j < n; });
      if (degree > 2) throw InputError(next_place(), "has a term of more than two variables");
      if (std::ssize(monomial) > degree + 1) {
        throw InputError(next_place(),
                         "has a product or a power of parameters; make that a "
                         "parameter of its own, or square a variable that an equation defines");
      }
      Quadratic& part =
          std::ssize(monomial) > degree ? statement.slopes[monomial.back() - n] : statement.base;
      if (degree == 0) part.constant = factor;
      if (degree == 1) part.linear.push_back({monomial[0], factor});
      if (degree == 2) part.products.push_back({monomial[0], monomial[1], factor});
    }
    statement.base.tidy();
    for (auto& [k, slope] : statement.slopes) slope.tidy();
    return statement;
  }

  void add_statement(const sos::Expression& left, const sos::Expression& right, bool is_equation) {
    Statement statement = expanded(left, right);
    statement.is_equation = is_equation;
    for (const auto& [k, slope] : std::map(statement.slopes)) {
      if (stages_.ranges[k].width() <= 0) statement.fix(k, stages_.ranges[k].lower);
    }
    // Each uncertain form is at least its value at the centre less its absolute value.
    Quadratic central{.products = statement.base.products};
    Quadratic least = central;
    for (const auto& [k, slope] : statement.slopes) {
      if (slope.products.empty()) continue;
      central.add(stages_.centre(k), slope);
      least.add(stages_.centre(k), slope);
      const std::vector<Index> curved = robust::curved_variables(slope);
      const Matrix size =
          robust::Spectrum(robust::form_of(slope, curved), deadline_).with([](double value) {
            return (1 - 1e-12) * std::abs(value);
          });
      for (Index i = 0; i < size.rows(); ++i) {
        for (Index j = 0; j < size.rows(); ++j)
          least.products.push_back(
              {curved[i], curved[j], -stages_.ranges[k].width() / 2 * size[i][j]});
      }
    }
    if (is_equation && !central.products.empty())
      throw InputError(next_place(), "is an equation, and so must be linear in the variables");
    central.tidy();
    least.tidy();
    if (!robust::square_roots_of(central, deadline_))
      throw InputError(next_place(), "is not convex in the variables");
    statement.is_convex = robust::square_roots_of(least, deadline_).has_value();
    stages_.statements.push_back(std::move(statement));
  }

  const Deadline& deadline_;
  Stages& stages_;
  const Problem& problem_;
  sos::Names names_;
};

}  // namespace

Stages::Stages(const Problem& given, const Deadline& deadline) : problem(given) {
  StagesReader(*this, deadline).read();
  robust::Model certain{box, box};
  for (const Statement& statement : std::span(statements).subspan(1)) {
    if (statement.slopes.empty()) impose(statement, false, certain);
  }
  known = certain.enclosure(infinity);
}

}  // namespace quadbound::adjustable
