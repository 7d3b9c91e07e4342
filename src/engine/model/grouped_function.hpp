#pragma once

#include <vector>

#include "engine/model/model.hpp"

namespace quadbound::quadratic {

/// The terms of a function that have one variable x: square x^2 + (linear + partners'x) x.
struct VariableTerms {
  Index variable;
  double square = 0;
  double linear = 0;
  std::vector<Term> partners;

  /// The range of the bracket.
  [[nodiscard]] Interval slope(const Box& box) const;
};

/// For each variable that occurs. A product of two variables is listed under both.
std::vector<VariableTerms> group_by_variable(const Quadratic& function,
                                             const Deadline& deadline = no_deadline);

}  // namespace quadbound::quadratic
