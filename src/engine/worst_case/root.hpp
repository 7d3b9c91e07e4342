#pragma once

// Bounds from recourse programs alone.

#include "engine/worst_case/context.hpp"

namespace quadbound::worst_case {

/// The cost of one x that is feasible for every u.
void bound_by_static_solution(Context& context);

/// The paper's (10). A side is infinite where the prices allow it, or nothing could be proved.
const Box& slope_ranges(Context& context);

/// The value is convex, so it is largest at one of the 2r or 2^r vertices of a ball that has some.
void visit_vertices(Context& context);

}  // namespace quadbound::worst_case
