#pragma once

// This lists the steps by which a portfolio is found and proved.

#include "core/deadline.hpp"
#include "core/options.hpp"
#include "engine/robust/program/solving.hpp"
#include "kinds/robust_portfolio/history.hpp"

namespace quadbound::robust_portfolio {

/// It locally minimises the tilted mean loss plus `radius` times the standard deviation.
Vector descend(const History& history, Values tilt, double radius, const Deadline& deadline);

/// This is the gradient at of the losses' mean under a fixed tilt.
Vector gradient_at(const History& history, Values weights, Values tilt);

/// It returns a proven bound on the cost, from a tilt close to this one, or else minus infinity.
double bound_from_tilt(const History& history, Model model, Vector tilt, const Deadline& deadline);

struct Relaxed {
  robust::Solved solved;
  Solution solution;  ///< It is feasible, or empty.
  Vector tilt;        ///< It comes from the multipliers, and may be empty.
};

Relaxed solve_relaxation(const History& history, Model model, robust::Context& context);

/// It returns W - ww'.
Matrix spread_of(const Solution& solution);

MethodNames method_names();

}  // namespace quadbound::robust_portfolio
