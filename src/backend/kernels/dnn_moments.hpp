#pragma once

// A relaxation's W holds the second moments of a random point. Its mean and its conditional means
// are points to descend from, and its variances say where to branch.

#include "backend/kernels/dnn_consensus.hpp"
#include "backend/kernels/plans.hpp"

namespace quadbound::kernels {

/// Items lie in packs, and the entries of a pack's items are interleaved.
template <class Number>
struct Packs {
  const Number* data = nullptr;
  Index lanes = 1;
  Index stride = 0;  ///< This is from one pack to the next.

  [[nodiscard]] QUADBOUND_KERNEL const Number* first_of(Index item) const {
    return data == nullptr ? nullptr : data + item / lanes * stride + item % lanes;
  }
};

/// This is one member's iterate, where its batch keeps it.
struct IterateView {
  SharedLayout layout;
  const double* blocks;  ///< These are the shared blocks of W.
  Index first_item;
  Packs<double> costs;
  Packs<double> states;
  Packs<float> single_states;  ///< They take the place of `states`, unless they are null.
  double step;
};

/// It reads W and S for one node. A node above the leaves has only W.
class NodeMoments {
 public:
  QUADBOUND_KERNEL NodeMoments(const IterateView& view, Index stage, Index node) : view_(view) {
    const SharedLayout& layout = view.layout;
    const bool is_leaf = stage + 1 == layout.shape.stages;
    const Index holder = is_leaf ? layout.deepest() : stage;
    shared_ = view.blocks + layout.offset(holder, is_leaf ? layout.tree[stage].parent[node] : node);
    shared_entries_ = layout.width(holder);
    if (!is_leaf) return;
    cost_ = view.costs.first_of(view.first_item + node);
    state_ = view.states.first_of(view.first_item + node);
    single_state_ = view.single_states.first_of(view.first_item + node);
  }

  [[nodiscard]] QUADBOUND_KERNEL double primal(Index e) const {
    if (e < shared_entries_) return shared_[e];
    return max(state(e) - view_.step * cost_[e * view_.costs.lanes], 0.0);
  }
  [[nodiscard]] QUADBOUND_KERNEL double dual(Index e) const {
    return (state(e) - primal(e)) / view_.step;
  }

 private:
  [[nodiscard]] QUADBOUND_KERNEL double state(Index e) const {
    return single_state_ != nullptr ? single_state_[e * view_.single_states.lanes]
                                    : state_[e * view_.states.lanes];
  }

  const IterateView& view_;
  const double* shared_;
  Index shared_entries_;
  const double* cost_ = nullptr;
  const double* state_ = nullptr;
  const float* single_state_ = nullptr;
};

/// It writes the packed W and S of each leaf.
struct SaveIterate {
  IterateView view;
  float* saved;

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index leaf, double* /*scratch*/,
                                   double* /*sum*/) const {
    const Index entries = triangle(view.layout.shape.order);
    const NodeMoments moments(view, view.layout.shape.stages - 1, leaf);
    float* const own = saved + 2 * entries * leaf;
    team.for_each(entries, [&](Index e) {
      own[e] = static_cast<float>(moments.primal(e));
      own[entries + e] = static_cast<float>(moments.dual(e));
    });
  }
};

/// This is a coordinate to branch on. Its fields are doubles, so that a team can reduce them.
struct Variance {
  double weighted = 0;
  double node = 0;
  double coordinate = 0;
  double mean = 0;

  /// Among equals it takes the first, in whatever order they meet.
  static QUADBOUND_KERNEL Variance larger(const Variance& left, const Variance& right) {
    const bool is_earlier =
        right.node < left.node || (right.node == left.node && right.coordinate < left.coordinate);
    const bool is_larger =
        right.weighted > left.weighted || (right.weighted == left.weighted && is_earlier);
    return is_larger ? right : left;
  }
};

/// It gives each node its shares in several plans: first the mean, and then some columns of W. It
/// also finds the node's coordinate of largest variance.
struct RoundNodes {
  static constexpr int most_plans = 4;

  IterateView view;
  Index stage;
  Index plan_count;
  double* plans[most_plans];
  Index columns[most_plans];  ///< The first plan has none.
  Variance* variances;

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index node, double* /*scratch*/,
                                   double* /*sum*/) const {
    const StageView& nodes = view.layout.tree[stage];
    const DnnBlock block = view.layout.shape.blocks[stage];
    const Index unit = view.layout.shape.blocks[0].simplex;
    const NodeMoments moments(view, stage, node);
    double* const means = plans[0] + nodes.shares_of(node);
    team.for_each(block.simplex, [&](Index i) {
      means[i] = sum_of<double>(
          SerialTeam{}, unit, [&](Index j) { return moments.primal(packed(block.first + i, j)); });
    });
    const auto variance_of = [&](Index i) {
      const double square = moments.primal(packed(block.first + i, block.first + i));
      return Variance{nodes.weight[node] * (square - means[i] * means[i]),
                      static_cast<double>(node), static_cast<double>(i), means[i]};
    };
    const Variance largest = team.reduce(
        block.simplex, Variance{}, variance_of,
        [](const Variance& left, const Variance& right) { return Variance::larger(left, right); });
    team.for_each(1, [&](int) { variances[node] = largest; });
    normalise(team, block.simplex, means);

    for (int p = 1; p < most_plans; ++p) {
      if (p >= plan_count) break;
      double* const shares = plans[p] + nodes.shares_of(node);
      team.for_each(block.simplex, [&](Index i) {
        shares[i] = moments.primal(packed(block.first + i, columns[p]));
      });
      normalise(team, block.simplex, shares);
    }
  }
};

/// The root's team runs it, over the variances of a later stage.
struct FindLargestVariance {
  const Variance* variances;
  Index count;
  Variance* largest;

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index /*root*/, double* /*scratch*/,
                                   double* /*sum*/) const {
    const Variance found = team.reduce(
        count, Variance{}, [&](Index k) { return variances[k]; },
        [](const Variance& left, const Variance& right) { return Variance::larger(left, right); });
    team.for_each(1, [&](int) { *largest = found; });
  }
};

}  // namespace quadbound::kernels
