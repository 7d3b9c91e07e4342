#pragma once

// This file builds the cost and the first iterate of one item of a DNN relaxation.

#include "backend/kernels/dnn_item.hpp"
#include "backend/kernels/tree_view.hpp"

namespace quadbound::kernels {

/// It adds a node's B, C and c, times `scale`, to a lifted cost. Its decisions start at coordinate
/// `first`; `above[j]` is the coordinate of decision j above it. The first `unit` coordinates sum
/// to 1, which turns the linear term into a quadratic one.
template <class Team>
QUADBOUND_KERNEL void add_node_cost(const Team& team, const StageView& stage, Index node,
                                    double scale, Index first, const Index* above, Index unit,
                                    double* cost) {
  const MatrixView coupling = stage.coupling(node);
  const MatrixView curvature = stage.curvature(node);
  team.for_each(stage.size, [&](Index i) {
    double* const row = cost + triangle(first + i);
    coupling.for_each_in_row(i, [&](Index j, double value) { row[above[j]] += scale * value; });
    curvature.for_each_in_row(i, [&](Index j, double value) {
      if (j <= i) row[first + j] += scale * value;
    });
  });
  if (stage.linears == nullptr) return;
  const auto half = [&](Index coordinate) {
    const Index i = coordinate - first;
    return i >= 0 && i < stage.size ? scale * stage.linear(node, i) / 2 : 0;
  };
  team.for_each(stage.shares(), [&](Index i) {
    for (Index j = 0; j < unit && j <= first + i; ++j)
      cost[triangle(first + i) + j] += half(first + i) + half(j);
  });
}

/// A coordinate of a search node is side * (a coordinate of its parent - threshold).
struct Origin {
  static constexpr Index none = -1;

  Index coordinate = 0;
  double threshold = 0;
  double side = 0;
  Index same_slot = none;  ///< This coordinate of the parent has its dual.
};

/// This is what an item starts from: the iterate of the parent search node if `saved` is given,
/// else the tangent at `plan` if that is given, and else zero.
struct DnnStart {
  const double* plan;
  const float* saved;  ///< It has W and S for each leaf.
  Index saved_order;
  const Origin* origins;
  double penalty;
  bool forbids_concave_pairs;
};

class DnnStarter {
 public:
  static QUADBOUND_KERNEL Index scratch_size(const DnnShape& shape) { return 2 * shape.order; }

  QUADBOUND_KERNEL DnnStarter(const DnnShape& shape, const StageView* tree, Index leaf)
      : shape_(shape), tree_(tree), leaf_(leaf), unit_(shape.blocks[0].simplex) {}

  template <class Team>
  QUADBOUND_KERNEL void run(const Team& team, const DnnStart& start, double* scratch, double* cost,
                            double* state) const {
    set_to_zero(team, triangle(shape_.order), cost);
    climb(tree_, shape_.stages, leaf_, [&](Index d, Index k) {
      const StageView& stage = tree_[d];
      add_node_cost(team, stage, k, stage.factor[k] / stage.weight[k], shape_.blocks[d].first,
                    shape_.pivots, unit_, cost);
    });
    if (start.saved != nullptr) {
      carry_over(team, start, scratch, state);
    } else if (start.plan != nullptr) {
      start_at_tangent(team, start, cost, scratch, state);
    } else {
      set_to_zero(team, triangle(shape_.order), state);
    }
    if (start.forbids_concave_pairs) forbid_concave_pairs(team, cost);
  }

 private:
  /// Moving mass between two decisions of one node changes nothing else. So where the objective is
  /// not strictly convex along that move, a minimiser with least support uses at most one of them.
  template <class Team>
  QUADBOUND_KERNEL void forbid_concave_pairs(const Team& team, double* cost) const {
    for (Index d = 0; d < shape_.stages; ++d) {
      const Index first = shape_.blocks[d].first;
      team.for_each(tree_[d].size, [&](Index k) {
        const Index i = first + k;
        for (Index j = first; j < i; ++j) {
          double& pair = cost[triangle(i) + j];
          const double bend = (cost[triangle(i) + i] - pair) + (cost[triangle(j) + j] - pair);
          pair = bend <= 0 ? forbidden_cost : pair;
        }
      });
    }
  }

  /// This is the iterate for W = zeta zeta' at the plan, and the dual that the objective's tangent
  /// there suggests. For a convex problem and an optimal plan, it is the relaxation's solution.
  template <class Team>
  QUADBOUND_KERNEL void start_at_tangent(const Team& team, const DnnStart& start,
                                         const double* cost, double* scratch, double* state) const {
    const Index order = shape_.order;
    const DnnBlock* const blocks = shape_.blocks;
    double* const point = scratch;
    set_to_zero(team, order, point);
    climb(tree_, shape_.stages, leaf_, [&](Index d, Index k) {
      copy(team, blocks[d].simplex, start.plan + tree_[d].shares_of(k), point + blocks[d].first);
    });
    for (Index d = 1; d < shape_.stages; ++d) {
      team.for_each(blocks[d].simplex,
                    [&](Index i) { point[blocks[d].first + i] *= point[blocks[d - 1].mass()]; });
    }

    // This is half the gradient, less each node's multiplier.
    double* const reduced = scratch + order;
    team.for_each(order, [&](Index i) {
      double sum = 0;
      for (Index j = 0; j <= i; ++j) sum += cost[triangle(i) + j] * point[j];
      for (Index j = i + 1; j < order; ++j) sum += cost[triangle(j) + i] * point[j];
      reduced[i] = sum;
    });
    double value = 0;
    climb(tree_, shape_.stages, leaf_, [&](Index d, Index k) {
      double* const own = reduced + blocks[d].first;
      const double* const shares = start.plan + tree_[d].shares_of(k);
      value = sum_of<double>(team, blocks[d].simplex, [&](Index i) { return own[i] * shares[i]; });
      team.for_each(blocks[d].simplex, [&](Index i) {
        own[i] -= value;
        if (i == 0 && d > 0) reduced[blocks[d - 1].mass()] += value;
      });
    });
    const double step = 1 / start.penalty;
    for_each_entry(team, order, [&](auto e, auto i, auto j) {
      const double tangent = (j < unit_ ? reduced[i] : 0) + (i < unit_ ? reduced[j] + value : 0);
      state[e] = point[i] * point[j] + (cost[e] - tangent) * step;
    });
  }

  template <class Team>
  QUADBOUND_KERNEL void carry_over(const Team& team, const DnnStart& start, double* means,
                                   double* state) const {
    const float* const primal = start.saved + 2 * triangle(start.saved_order) * leaf_;
    const float* const dual = primal + triangle(start.saved_order);
    team.for_each(shape_.order, [&](Index i) {
      means[i] = sum_of<double>(SerialTeam{}, unit_, [&](Index j) {
        return static_cast<double>(primal[packed(start.origins[i].coordinate, j)]);
      });
    });
    const double step = 1 / start.penalty;
    for_each_entry(team, shape_.order, [&](auto e, auto i, auto j) {
      const Origin& left = start.origins[i];
      const Origin& right = start.origins[j];
      state[e] = left.side * right.side *
                 (primal[packed(left.coordinate, right.coordinate)] - left.threshold * means[j] -
                  right.threshold * (means[i] - left.threshold));
      if (left.same_slot != Origin::none && right.same_slot != Origin::none)
        state[e] += dual[packed(left.same_slot, right.same_slot)] * step;
    });
  }

  DnnShape shape_;
  const StageView* tree_;
  Index leaf_;
  Index unit_;
};

}  // namespace quadbound::kernels
