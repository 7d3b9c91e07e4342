#pragma once

#include "engine/global/context.hpp"

namespace quadbound::qcqp {

/// A variable that equations determine: at each feasible point it is within `error` of `value`.
struct Substitution {
  Index variable;
  Quadratic value;  ///< in variables that are not substituted
  double error;
};

/// A model without the equations that its substitutions stand for.
struct Elimination {
  Model model;
  std::vector<Substitution> substitutions;
};

/// One level of the sum-of-squares hierarchy, for the user's model or for an elimination from it.
void bound_by_bsos(Context& context, const Elimination* elimination);

}  // namespace quadbound::qcqp
