#pragma once

// Saxena, Bonami and Lee's cuts. Along a direction in which W is not ww', the range of the linear
// form is split. Each side has a secant of its square, and a linear program finds the inequality
// that holds on both sides and is most violated.

#include "engine/worst_case/programs.hpp"

namespace quadbound::worst_case {

/// `polytope` is over the packed entries of W = ww', with w[0] = 1, finite bounds and rows that
/// have only lower sides. Adds rows that `moments` violates, and that every such W in it meets.
void add_disjunctive_cuts(Programs& programs, Index order, Values moments, LinearProgram& polytope);

}  // namespace quadbound::worst_case
