#pragma once

// The semidefinite programs (4.24) and (4.25).

#include "engine/robust/program/solving.hpp"
#include "kinds/robust_portfolio/history.hpp"

namespace quadbound::robust_portfolio {

struct Relaxed {
  robust::Solved solved;
  Solution solution;  ///< feasible, or empty
  Vector tilt;        ///< from the multipliers; may be empty
};

Relaxed solve_relaxation(const History& history, Model model, robust::Context& context);

/// W - ww'
Matrix spread_of(const Solution& solution);

}  // namespace quadbound::robust_portfolio
