#pragma once

// Below first-stage decisions x that leave a mass t, the best recourse costs t g(x, t). The "slope"
// g is a minimum of functions that are affine in (x, t), and so it is concave: its values at the
// vertices of a polytope bound it from below on all of the polytope. The same holds at every node.

#include <span>
#include <vector>

#include "kinds/stqp/context.hpp"
#include "kinds/stqp/support_walk.hpp"

namespace quadbound::stqp {

/// It loads a node's problem in its shares w: linear'w + mass w'(factor C)w, plus, above the
/// leaves, the share passed on times the interpolation of `slopes`, one for each share.
void load_node_problem(const StageView& stage, Index node, double mass,
                       std::span<const double> linear, std::span<const double> slopes,
                       ConvexityGraph& graph);

struct Slope {
  /// It is at most g, up to Model::rounding_margin. With two stages, it is g unless `is_cut_short`.
  double value = 0;
  bool is_cut_short = false;
  double work = 0;
};

/// It says whether the blocks are small enough to be searched as dense matrices.
bool can_bound_slopes(const Model& model);

/// It returns work for one node's SupportWalk that is small beside a DNN relaxation of its path.
double default_walk_budget(const Context& context);

/// It solves each scenario on its own, with `budget` for each. If `plan` is given, its second stage
/// receives the best shares found. The value is -infinity if the deadline passes.
Slope recourse_slope(const Context& context, std::span<const double> decisions, double mass,
                     double budget, Plan* plan = nullptr);

/// It returns g(e_i, 0) for each first-stage decision i: linear programs, solved in one pass.
std::vector<double> corner_slopes(const Context& context);

}  // namespace quadbound::stqp
