#include "kinds/adjustable/diagnosis.hpp"

#include <fmt/format.h>

namespace quadbound::adjustable {
namespace {

std::vector<Role> roles_in(const Stages& stages) {
  std::vector<Role> roles(stages.groups.size());
  std::vector<robust::Interval> effects(roles.size(), {0, 0});  // It hold all of a group's slopes.
  for (Index s = 0; s < std::ssize(stages.statements); ++s) {
    for (const auto& [k, slope] : stages.statements[s].slopes) {
      Role& role = roles[stages.group_of[k]];
      if (role.statements.empty() || role.statements.back() != s) role.statements.push_back(s);
      role.is_in_equation = role.is_in_equation || stages.statements[s].is_equation;
      slope.for_each_variable([&](Index j) {
        role.has_fixed_recourse =
            role.has_fixed_recourse && !stages.problem.variables[j].adjustable;
      });
      const robust::Interval range = slope.range(stages.known);
      robust::Interval& effect = effects[stages.group_of[k]];
      effect = {std::min(effect.lower, range.lower), std::max(effect.upper, range.upper)};
    }
  }
  for (std::size_t g = 0; g < roles.size(); ++g) {
    if (!stages.groups[g].is_interval || roles[g].is_in_equation) continue;
    const robust::Interval range = stages.ranges[stages.groups[g].parameters[0]];
    if (effects[g].lower == 0) roles[g].worst_value = range.upper;
    if (effects[g].upper == 0) roles[g].worst_value = range.lower;
  }
  return roles;
}

class Diagnostician {
 public:
  Diagnostician(const Stages& stages, std::vector<Role>& roles) : stages_(stages), roles_(roles) {
    for (Index j = 0; j < stages.variables(); ++j) {
      const Variable& variable = stages.problem.variables[j];
      if (variable.adjustable && variable.integer) integers_.push_back(variable.name);
      if (variable.adjustable && !stages.known[j].is_finite()) unbounded_.push_back(variable.name);
    }
    for (Index s = 0; s < std::ssize(stages.statements); ++s) {
      const Statement& statement = stages.statements[s];
      if (!statement.is_convex) nonconvex_.push_back(place_of_statement(s));
      is_linear_ = is_linear_ && statement.base.products.empty();
      for (const auto& [k, slope] : statement.slopes)
        is_linear_ = is_linear_ && slope.products.empty() &&
                     stages.groups[stages.group_of[k]].set->is_polyhedral;
    }
  }

  Diagnosis run() {
    found_.constraint_wise =
        names_where([](const Role& role) { return role.is_constraint_wise(); });
    note(found_.constraint_wise, "these parameters are constraint-wise: {}");
    found_.theorem = theorem_for([](const Role&) { return true; });
    if (found_.theorem.empty()) {
      note(names_where(
               [](const Role& role) { return role.worst_value && !role.statements.empty(); }),
           "these are worst at the same end everywhere, and so count as certain: {}");
      found_.theorem = theorem_for([](const Role& role) { return !role.worst_value; });
    }
    if (found_.theorem.empty()) {
      explain_failure();
    } else {
      const char* const reason = found_.theorem == "5.3" ? "the recourse is fixed"
                                 : found_.theorem == "5.1"
                                     ? "the second stage is convex and compact"
                                     : "all is linear and polyhedral";
      found_.findings.push_back(
          fmt::format("the static solution is optimal by Theorem {}: the uncertainty is "
                      "constraint-wise, and {}",
                      found_.theorem, reason));
    }
    // Corollary 5.1 is about rules that may follow every other parameter.
    const bool sees_all =
        std::ranges::none_of(stages_.observed, [](const auto& some) { return some.has_value(); });
    for (Role& role : roles_)
      role.is_ignorable = role.is_needless() ||
                          (role.is_constraint_wise() && sees_all && !convex_theorem().empty());
    return found_;
  }

 private:
  using Test = std::function<bool(const Role&)>;

  [[nodiscard]] std::vector<std::string> names_where(const Test& holds) const {
    std::vector<std::string> names;
    for (Index k = 0; k < stages_.parameters(); ++k) {
      if (holds(roles_[stages_.group_of[k]])) names.push_back(stages_.problem.parameters[k].name);
    }
    return names;
  }

  void note(const std::vector<std::string>& names, fmt::format_string<std::string> sentence) {
    if (!names.empty()) found_.findings.push_back(fmt::format(sentence, listed(names)));
  }

  /// Theorem 5.2 needs the static counterpart's dual to be attained, which polyhedra ensure.
  [[nodiscard]] std::string convex_theorem() const {
    if (!integers_.empty() || !nonconvex_.empty()) return "";
    return unbounded_.empty() ? "5.1" : is_linear_ ? "5.2" : "";
  }

  [[nodiscard]] std::string theorem_for(const Test& counts) const {
    bool has_fixed_recourse = true;
    for (const Role& role : roles_) {
      if (!counts(role)) continue;
      if (!role.is_constraint_wise()) return "";
      has_fixed_recourse = has_fixed_recourse && role.has_fixed_recourse;
    }
    return has_fixed_recourse ? "5.3" : convex_theorem();
  }

  void explain_failure() {
    const auto open = [&](const Test& holds) {
      return names_where([&](const Role& role) { return !role.worst_value && holds(role); });
    };
    note(open([](const Role& role) { return role.statements.size() > 1; }),
         "no theorem applies, since several functions share {}");
    note(open([](const Role& role) { return role.is_in_equation; }),
         "Assumption i fails, since an equation has {}");
    const auto multiplying = open([](const Role& role) { return !role.has_fixed_recourse; });
    note(multiplying, "the recourse is not fixed, since adjustable variables are multiplied by {}");
    if (multiplying.empty()) return;
    note(integers_, "Assumption iv fails, since these adjustable variables are integer: {}");
    note(unbounded_, "Assumption v is not shown, since no bounds were found for {}");
    note(nonconvex_, "Assumption vii is not shown, since {} may be nonconvex for some parameters");
  }

  const Stages& stages_;
  std::vector<Role>& roles_;
  std::vector<std::string> integers_;
  std::vector<std::string> unbounded_;
  std::vector<std::string> nonconvex_;
  bool is_linear_ = true;
  Diagnosis found_;
};

}  // namespace

Analysis::Analysis(const Stages& stages)
    : roles(roles_in(stages)),
      statements(stages.statements),
      diagnosis(Diagnostician(stages, roles).run()) {
  for (std::size_t g = 0; g < roles.size(); ++g) {
    if (!roles[g].worst_value) continue;
    for (const Index s : roles[g].statements)
      statements[s].fix(stages.groups[g].parameters[0], *roles[g].worst_value);
  }
}

std::string listed(const std::vector<std::string>& names) {
  const std::size_t shown = std::min<std::size_t>(names.size(), 6);
  return fmt::format("{}{}", fmt::join(std::span(names).first(shown), ", "),
                     shown < names.size() ? fmt::format(" and {} more", names.size() - shown) : "");
}

}  // namespace quadbound::adjustable
