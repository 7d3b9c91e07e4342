#pragma once

#include "engine/global/context.hpp"

namespace quadbound::qcqp {

/// Equations determine this variable: at each feasible point it is within `error` of `value`.
struct Substitution {
  Index variable;
  Quadratic value;  ///< It is in variables that are not substituted.
  double error;
};

/// This is a model without the equations that its substitutions stand for.
struct Elimination {
  Model model;
  std::vector<Substitution> substitutions;
};

/// It solves one level of the hierarchy, for the user's model or for an elimination from it.
void bound_by_bsos(Context& context, const Elimination* elimination);

}  // namespace quadbound::qcqp
