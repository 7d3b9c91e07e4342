#pragma once

// Below first-stage decisions x that leave a mass t, the best recourse costs t g(x, t). The "slope"
// g is a minimum of functions that are affine in (x, t), and so it is concave: its values at the
// vertices of a polytope bound it from below on all of the polytope. The same holds at every node.

#include <span>

#include "kinds/stqp/model.hpp"
#include "kinds/stqp/support_walk.hpp"

namespace quadbound::stqp {

/// It loads a node's problem in its shares w: linear'w + mass w'(factor C)w, plus, above the
/// leaves, the share passed on times the interpolation of `slopes`, one for each share.
void load_node_problem(const StageView& stage, Index node, double mass,
                       std::span<const double> linear, std::span<const double> slopes,
                       ConvexityGraph& graph);

/// It says whether the blocks are small enough to be searched as dense matrices.
bool can_bound_slopes(const Model& model);

}  // namespace quadbound::stqp
