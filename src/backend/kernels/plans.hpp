#pragma once

// These tasks make a plan and follow it down the tree. A task of a stage is called with a team, a
// node, the team's scratch, and a row that it adds to, which is summed over siblings.

#include "backend/kernels/tree_view.hpp"
#include "core/split_mix.hpp"

namespace quadbound::kernels {

/// It scales nonnegative weights to sum to 1, treating others as 0. All zeros become equal shares.
template <class Team>
QUADBOUND_KERNEL void normalise(const Team& team, Index count, double* shares) {
  const auto weight = [=](Index i) {
    return shares[i] > 0 && shares[i] < infinity ? shares[i] : 0;
  };
  const auto sum = sum_of<double>(team, count, weight);
  team.for_each(count, [&](Index i) {
    shares[i] = sum > 0 && sum < infinity ? weight(i) / sum : 1 / static_cast<double>(count);
  });
}

/// Start 0 is the centre. Odd starts lean on one first-stage decision each, and the others are
/// random. Nodes below the root move first, so their own start matters less.
struct DrawShares {
  /// Each pairwise step drops at most one share, so larger nodes start with few.
  static constexpr Index largest_spread_start = 256;
  static constexpr Index few_shares = 3;
  /// The starts of a first stage up to this size lean on each decision in turn.
  static constexpr Index largest_rotation = 32;

  StageView stage;
  Index start;
  std::uint64_t seed;
  Index first_node;  ///< This is the number of node 0 among those of all ranks.
  double* plan;

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index node, double* /*scratch*/,
                                   double* /*sum*/) const {
    double* const shares = plan + stage.shares_of(node);
    const bool leans = stage.above == 0 && start % 2 == 1;
    const bool is_sparse = leans || stage.size > largest_spread_start;
    team.for_each(stage.shares(),
                  [&](Index i) { shares[i] = !is_sparse || i == stage.size ? 1 : 0; });
    team.for_each(1, [&](int) {
      SplitMix random(seed, first_node + node);
      if (leans) {
        shares[stage.size <= largest_rotation ? start / 2 % stage.size : random.below(stage.size)] =
            1;
      } else if (is_sparse) {
        for (Index draw = 0; draw < few_shares; ++draw) shares[random.below(stage.size)] += 1;
      } else if (start > 0) {
        for (Index i = 0; i < stage.shares(); ++i) shares[i] = -std::log(1 - random.uniform());
      }
    });
    normalise(team, stage.shares(), shares);
  }
};

/// A path is what a node's children see: the decisions down to the node, and then the mass passed
/// on. `inherited` is the parent's.
template <class Team>
QUADBOUND_KERNEL void extend_path(const Team& team, const StageView& stage, const double* inherited,
                                  const double* shares, double* path) {
  // Dividing by the sum removes the drift of many pairwise steps.
  const double scale = inherited[stage.above] /
                       sum_of<double>(team, stage.shares(), [&](Index i) { return shares[i]; });
  team.for_each(stage.above + stage.shares(), [&](Index j) {
    path[j] = j < stage.above ? inherited[j] : scale * shares[j - stage.above];
  });
}

struct TracePaths {
  StageView stage;
  const double* plan;
  const double* inherited;
  double* paths;

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index node, double* /*scratch*/,
                                   double* /*sum*/) const {
    extend_path(team, stage, inherited + stage.parent[node] * (stage.above + 1),
                plan + stage.shares_of(node), paths + node * (stage.above + stage.shares()));
  }
};

/// It hands the sums of a node's children on to its parent.
struct PassUp {
  const double* children;
  Index width;

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index node, double* /*scratch*/,
                                   double* sum) const {
    team.for_each(width, [&](Index j) { sum[j] += children[node * width + j]; });
  }
};

}  // namespace quadbound::kernels
