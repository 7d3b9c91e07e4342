#pragma once

// What chapter 5 of the thesis says about a problem. Assumptions ii, iii and vi always hold here.

#include "core/options.hpp"
#include "kinds/adjustable/stages.hpp"

namespace quadbound::adjustable {

struct Role {
  std::vector<Index> statements;  ///< The group occurs in these.
  bool is_in_equation = false;
  bool has_fixed_recourse = true;  ///< It multiplies no adjustable variable.
  /// This is an end of its interval that is worst in every statement, whatever the variables are.
  std::optional<double> worst_value;
  /// This says whether no rule at all gains from following it (Corollary 5.1 and Theorem 5.3).
  bool is_ignorable = false;

  [[nodiscard]] bool is_constraint_wise() const {
    return statements.size() <= 1 && !is_in_equation;
  }
  /// It asks this for an affine rule (Corollary 5.3).
  [[nodiscard]] bool is_needless() const {
    return worst_value || (is_constraint_wise() && has_fixed_recourse);
  }
};

struct Analysis {
  explicit Analysis(const Stages& stages);

  std::vector<Role> roles;
  std::vector<Statement> statements;  ///< Each worst value stands in its parameter's place.
  Diagnosis diagnosis;
};

/// The text is as in "a, b, c and 4 more".
std::string listed(const std::vector<std::string>& names);

/// The scenarios are those in which the solution's functions are tightest. It may be empty.
robust::Solved bound_by_scenarios(const Stages& stages, const Analysis& analysis,
                                  const Solution& solution, robust::Context& context);

MethodNames method_names();

}  // namespace quadbound::adjustable
