#pragma once

// SCO goes from u to its prices, by a linear program, and from their slope to the farthest u. Its
// minorant is tighter than the paper's (12), and the ascent is finite.

#include "engine/worst_case/context.hpp"

namespace quadbound::worst_case {

struct LocalMaximum {
  Vector u;
  double value = -infinity;  ///< It is infinite if u leaves no feasible x.
  convex::Iterate start;
};

/// Ascends from points of the uncertainty set as one batch, and offers the ends. It returns them,
/// the highest first and without repeats.
std::vector<LocalMaximum> ascend(Context& context, const std::vector<Vector>& starts);

/// It returns the points farthest along each axis, both ways.
std::vector<Vector> axis_starts(Context& context);
/// It returns those of Algorithm 2, from the slopes that are extreme in 2^r or 2r + 2 directions.
std::vector<Vector> paper_starts(Context& context);
std::vector<Vector> random_starts(Context& context, Index count);

}  // namespace quadbound::worst_case
