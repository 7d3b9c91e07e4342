#include "engine/global/logic_arrays.hpp"

#include <set>

#include <fmt/format.h>

#include "linalg/entries.hpp"
#include "linalg/fields.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double missing_side = 1e20;

bool is_set(const Logic& rule) {
  return rule.type == Logic::Type::sos1 || rule.type == Logic::Type::sos2;
}

Logic::Type type_of(General::Type type) {
  return static_cast<Logic::Type>(static_cast<int>(Logic::Type::abs) + static_cast<int>(type));
}

Index checked_index(const std::string& place, Index variable, const Model& model) {
  if (variable >= 0 && variable < model.variables()) return variable;
  throw InputError(place,
                   fmt::format("is {}, but must be from 0 to {}", variable, model.variables() - 1));
}

std::vector<Term> checked_members(const std::string& place, const std::vector<Index>& variables,
                                  const Model& model) {
  std::vector<Term> members;
  members.reserve(variables.size());
  for (const Index j : variables) {
    members.push_back(
        {checked_index(fmt::format("{}.variables[{}]", place, members.size()), j, model),
         static_cast<double>(members.size() + 1)});
  }
  return members;
}

Logic checked_set(const std::string& place, const Sos& set, const Model& model) {
  if (set.type != 1 && set.type != 2)
    throw InputError(place + ".type", fmt::format("is {}, but must be 1 or 2", set.type));
  Logic rule{set.type == 1 ? Logic::Type::sos1 : Logic::Type::sos2, -1,
             checked_members(place, set.variables, model)};
  if (!set.weights.empty())
    require_values(place + ".weights", set.weights, std::ssize(set.variables),
                   "one for each variable of the set");
  for (std::size_t k = 0; k < set.weights.size(); ++k) rule.terms[k].coefficient = set.weights[k];
  rule.name = set.name;
  return rule;
}

Logic checked_indicator(const std::string& place, const Indicator& indicator, const Model& model) {
  if (indicator.q.empty()) throw InputError(place + ".q", "is missing");
  require_shape(place + ".q", indicator.q, {model.variables()}, "one for each variable");
  largest_entry(place + ".q", indicator.q, 1);
  Logic rule{Logic::Type::indicator,
             checked_index(place + ".binary", indicator.binary, model),
             {},
             {indicator.lower, indicator.upper},
             indicator.value ? 1.0 : 0.0,
             indicator.name};
  for_each_in_block(indicator.q, 0, 1, model.variables(), [&](Index, Index j, double value) {
    rule.terms.push_back({j, value});
  });
  return rule;
}

Logic checked_general(const std::string& place, const General& general, const Model& model) {
  const bool is_extreme = general.type == General::Type::min || general.type == General::Type::max;
  if (general.constant && !is_extreme)
    throw InputError(place + ".constant", "belongs only to min and max");
  const double none = general.type == General::Type::min ? infinity : -infinity;
  return {type_of(general.type),
          checked_index(place + ".result", general.result, model),
          checked_members(place, general.variables, model),
          {-infinity, infinity},
          is_extreme ? general.constant.value_or(none) : 0,
          general.name};
}

class LogicCheck {
 public:
  LogicCheck(const Model& model, std::string place) : model_(model), place_(std::move(place)) {}

  void tidy_set(Logic& rule) const {
    std::ranges::stable_sort(rule.terms, {}, &Term::coefficient);
    std::set<Index> members;
    for (std::size_t k = 0; k < rule.terms.size(); ++k) {
      const auto [j, weight] = rule.terms[k];
      require(std::isfinite(weight),
              fmt::format("the weight of {} is not a finite number", model_.name_of(j)));
      require(members.insert(j).second, fmt::format("has {} twice", model_.name_of(j)));
      require(rule.type == Logic::Type::sos1 || k == 0 || weight != rule.terms[k - 1].coefficient,
              fmt::format("has the weight {} twice, which leaves its order open", weight));
    }
  }

  void tidy_indicator(Logic& rule) const {
    require_binary(rule.subject);
    Quadratic function{std::move(rule.terms)};
    function.tidy();
    require(function.largest_coefficient() <= largest_allowed,
            "has a coefficient that is too large");
    rule.terms = std::move(function.linear);
    require(rule.sides.lower < missing_side && rule.sides.upper > -missing_side,
            "has a side that no value can meet");
    rule.sides = {rule.sides.lower <= -missing_side ? -infinity : rule.sides.lower,
                  rule.sides.upper >= missing_side ? infinity : rule.sides.upper};
  }

  void tidy_general(Logic& rule) const {
    for (Term& term : rule.terms) term.coefficient = 1;
    if (rule.type == Logic::Type::abs)
      return require(rule.terms.size() == 1, "abs takes one variable");
    if (rule.type == Logic::Type::all || rule.type == Logic::Type::any) {
      require_binary(rule.subject);
      for (const Term& term : rule.terms) require_binary(term.variable);
      return;
    }
    const double sign = rule.type == Logic::Type::min ? 1 : -1;
    require(sign * rule.constant > -missing_side, "has a constant that no value can meet");
    if (sign * rule.constant >= missing_side) rule.constant = sign * infinity;
    require(!rule.terms.empty() || std::isfinite(rule.constant), "has no operand");
  }

 private:
  void require(bool holds, const std::string& cause) const {
    if (!holds) throw InputError(place_, cause);
  }
  void require_binary(Index j) const {
    require(model_.is_integer[j] && model_.box[j].lower > -1 && model_.box[j].upper < 2,
            model_.name_of(j) + " must be an integer variable between 0 and 1");
  }

  const Model& model_;
  std::string place_;
};

std::vector<Index> variables_of(const Logic& rule) {
  std::vector<Index> variables(rule.terms.size());
  std::ranges::transform(rule.terms, variables.begin(), &Term::variable);
  return variables;
}

}  // namespace

void make_semicontinuous(Model& model, Index variable) {
  Interval& range = model.box[variable];
  if (range.lower <= 0 && range.upper >= 0) return;
  if (range.upper >= missing_side) range.upper = infinity;
  if (range.lower <= -missing_side) range.lower = -infinity;
  if (range.lower <= range.upper)
    model.logic.push_back({Logic::Type::semicontinuous, variable, {}, range});
  range = range.lower > range.upper
              ? Interval{0, 0}
              : Interval{std::min(range.lower, 0.0), std::max(range.upper, 0.0)};
}

void tidy_logic(Model& model) {
  std::array<Index, 3> counts{};
  for (Logic& rule : model.logic) {
    if (rule.type == Logic::Type::semicontinuous) continue;
    const int list = is_set(rule) ? 0 : (rule.type == Logic::Type::indicator ? 1 : 2);
    const std::string place =
        fmt::format("{}[{}]", std::array{"sos", "indicators", "general"}[list], counts[list]++);
    const LogicCheck check(model,
                           rule.name.empty() ? place : fmt::format("{} ({})", place, rule.name));
    if (list == 0) check.tidy_set(rule);
    if (list == 1) check.tidy_indicator(rule);
    if (list == 2) check.tidy_general(rule);
  }
  // Every format then gives the same model, whatever the order of its sections.
  std::ranges::stable_sort(model.logic, {}, &Logic::type);
}

void add_logic(const Problem& problem, Model& model) {
  const auto add_all = [&](const char* key, const auto& items, const auto& checked) {
    for (std::size_t k = 0; k < items.size(); ++k)
      model.logic.push_back(checked(fmt::format("{}[{}]", key, k), items[k], model));
  };
  add_all("sos", problem.sos, checked_set);
  add_all("indicators", problem.indicators, checked_indicator);
  add_all("general", problem.general, checked_general);
  for (std::size_t k = 0; k < problem.semicontinuous.size(); ++k)
    make_semicontinuous(model, checked_index(fmt::format("semicontinuous[{}]", k),
                                             problem.semicontinuous[k], model));
  tidy_logic(model);
}

void write_logic(const Model& model, Problem& problem) {
  for (const Logic& rule : model.logic) {
    Vector numbers(rule.terms.size());
    std::ranges::transform(rule.terms, numbers.begin(), &Term::coefficient);
    if (is_set(rule)) {
      problem.sos.push_back(
          {rule.type == Logic::Type::sos1 ? 1 : 2, variables_of(rule), numbers, rule.name});
    } else if (rule.type == Logic::Type::indicator) {
      problem.indicators.push_back({rule.subject, rule.constant != 0,
                                    Array::sparse({model.variables()}, variables_of(rule), numbers),
                                    rule.sides.lower, rule.sides.upper, rule.name});
    } else if (rule.type == Logic::Type::semicontinuous) {
      problem.semicontinuous.push_back(rule.subject);
      problem.lower[rule.subject] = rule.sides.lower;
      problem.upper[rule.subject] = rule.sides.upper;
    } else {
      const bool has_constant = (rule.type == Logic::Type::min || rule.type == Logic::Type::max) &&
                                std::isfinite(rule.constant);
      problem.general.push_back({static_cast<General::Type>(static_cast<int>(rule.type) -
                                                            static_cast<int>(Logic::Type::abs)),
                                 rule.subject, variables_of(rule),
                                 has_constant ? std::optional(rule.constant) : std::nullopt,
                                 rule.name});
    }
  }
}

}  // namespace quadbound::qcqp
