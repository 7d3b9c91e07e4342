#pragma once

// This is the part of the DNN relaxation that couples the leaves of one branch-and-bound node.
//
// `blocks` holds a packed matrix for each scenario-tree node above the leaves (for the root, if it
// is the only node), stage after stage. A matrix covers the coordinates down to its own stage. The
// kernels expect the deepest matrices to hold the sums of what their leaves sent.

#include "backend/kernels/dnn_certificate.hpp"
#include "backend/kernels/tree_view.hpp"

namespace quadbound::kernels {

struct SharedBlocks {
  DnnShape shape;
  const StageView* tree;
  double* blocks;

  [[nodiscard]] QUADBOUND_KERNEL Index deepest() const {
    return shape.stages > 1 ? shape.stages - 2 : 0;
  }
  [[nodiscard]] QUADBOUND_KERNEL Index entries(Index stage) const {
    return triangle(shape.blocks[stage].end());
  }
  [[nodiscard]] QUADBOUND_KERNEL Index offset(Index stage, Index node) const {
    Index before = 0;
    for (Index d = 0; d < stage; ++d) before += tree[d].count * entries(d);
    return before + node * entries(stage);
  }
  [[nodiscard]] QUADBOUND_KERNEL Index size() const {
    return offset(deepest(), tree[deepest()].count);
  }
  [[nodiscard]] QUADBOUND_KERNEL double* at(Index stage, Index node) const {
    return blocks + offset(stage, node);
  }
};

/// It sets the matrices of the stage before `stage` to the sums of their children's leading blocks.
template <class Team>
QUADBOUND_KERNEL void sum_into_parents(const Team& team, const SharedBlocks& shared, Index stage) {
  const Index entries = shared.entries(stage - 1);
  double* const parents = shared.at(stage - 1, 0);
  const double* const children = shared.at(stage, 0);
  const Index child_entries = shared.entries(stage);
  const Index* const first_child = shared.tree[stage - 1].first_child;
  team.for_each(shared.tree[stage - 1].count * entries, [&](Index k) {
    const Index first = first_child[k / entries];
    const double* const column = children + first * child_entries + k % entries;
    parents[k] = sum_of<double>(SerialTeam{}, first_child[k / entries + 1] - first,
                                [&](Index child) { return column[child * child_entries]; });
  });
}

/// This is the amount to subtract from a symmetric matrix so that its positive entries sum to 1
/// (Michelot's iteration).
template <class Team>
QUADBOUND_KERNEL double simplex_threshold(const Team& team, Index order, const double* matrix) {
  double threshold = -infinity;
  double last_count = infinity;
  while (true) {
    const auto count = sum_over_matrix<double>(
        team, order, [&](Index e) { return matrix[e] > threshold ? 1.0 : 0.0; });
    if (count == 0 || count >= last_count) return threshold;
    const auto sum = sum_over_matrix<double>(
        team, order, [&](Index e) { return matrix[e] > threshold ? matrix[e] : 0.0; });
    threshold = (sum - 1) / count;
    last_count = count;
  }
}

/// It turns the sum of all leaves' proposals for the root's block into that block of W.
template <class Team>
QUADBOUND_KERNEL void settle_root(const Team& team, const DnnBlock& block, double weight,
                                  double* root) {
  const Index simplex = block.simplex;
  const double to_mean = 1 / weight;
  team.for_each(triangle(block.end()), [&](Index e) { root[e] *= to_mean; });
  const double threshold = simplex_threshold(team, simplex, root);
  team.for_each(triangle(block.end()), [&](Index e) {
    root[e] = max(root[e] - (e < triangle(simplex) ? threshold : 0.0), 0.0);
  });
}

/// It turns the sums from `dnn_propose` into the shared blocks of W. `proposal` receives the sum
/// for the root's block.
template <class Team>
QUADBOUND_KERNEL void dnn_agree(const Team& team, const SharedBlocks& shared, double* proposal) {
  for (Index stage = shared.deepest(); stage > 0; --stage) sum_into_parents(team, shared, stage);
  copy(team, shared.entries(0), shared.at(0, 0), proposal);
  settle_root(team, shared.shape.blocks[0], shared.tree[0].weight[0], shared.at(0, 0));

  for (Index stage = 1; stage <= shared.deepest(); ++stage) {
    const StageView& nodes = shared.tree[stage];
    const Index inherited = shared.entries(stage - 1);
    team.for_each(nodes.count, [&](Index node) {
      const double* const parent = shared.at(stage - 1, nodes.parent[node]);
      double* const own = shared.at(stage, node);
      for (Index e = 0; e < shared.entries(stage); ++e)
        own[e] = e < inherited ? parent[e] : max(own[e] / nodes.weight[node], 0.0);
    });
  }
}

/// It replaces the root's block of W, wherever it is repeated.
template <class Team>
QUADBOUND_KERNEL void replace_root(const Team& team, const SharedBlocks& shared,
                                   const double* root) {
  const Index entries = shared.entries(0);
  for (Index stage = 0; stage <= shared.deepest(); ++stage) {
    double* const first = shared.at(stage, 0);
    const Index stride = shared.entries(stage);
    team.for_each(shared.tree[stage].count * entries,
                  [&](Index k) { first[k / entries * stride + k % entries] = root[k % entries]; });
  }
}

/// The shared blocks add this to `tally_primal_move`, between two results of `dnn_agree`.
template <class Team>
QUADBOUND_KERNEL double shared_movement(const Team& team, const SharedBlocks& layout,
                                        const double* blocks, const double* last_blocks) {
  const Index stage = layout.deepest();
  return sum_of<double>(team, layout.tree[stage].count, [&](Index node) {
    const Index first = layout.offset(stage, node);
    return layout.tree[stage].weight[node] *
           sum_over_matrix<double>(SerialTeam{}, layout.shape.shared_order, [&](Index e) {
             const double move = (blocks[first + e] - last_blocks[first + e]) / over_relaxation;
             return move * move;
           });
  });
}

/// What a certificate knows of all leaves together: the root's block of M, the tallies, and then
/// `shared_movement`. The totals of subtrees add up, apart from the movement of a block they share.
QUADBOUND_KERNEL Index dnn_totals_size(Index root_entries) {
  return root_entries + tally_count + 1;
}

/// `sums` has a row for each parent of leaves: the sum of what they sent from `dnn_certify`.
/// `blocks` and `last_blocks` are the last two results of `dnn_agree`.
template <class Team>
QUADBOUND_KERNEL void dnn_add_up(const Team& team, const SharedBlocks& scratch, const double* sums,
                                 const double* blocks, const double* last_blocks, double* totals) {
  const DnnShape& shape = scratch.shape;
  const Index parents = scratch.tree[scratch.deepest()].count;
  const Index entries = scratch.entries(scratch.deepest());
  const Index width = entries + tally_count;
  double* const deepest = scratch.at(scratch.deepest(), 0);
  team.for_each(parents * entries,
                [&](Index k) { deepest[k] = sums[k / entries * width + k % entries]; });
  double* const tallies = totals + scratch.entries(0);
  const auto record = [&](Index tally, double value) {
    team.for_each(1, [&](Index) { tallies[tally] = value; });
  };
  double loss = 0;
  for (Index tally = 0; tally < tally_count; ++tally) {
    const auto total =
        sum_of<double>(team, parents, [&](Index k) { return sums[k * width + entries + tally]; });
    record(tally, total);
    if (tally == tally_loss) loss = total;
  }
  record(tally_count, shared_movement(team, scratch, blocks, last_blocks));

  for (Index stage = scratch.deepest(); stage > 0; --stage) {
    loss += sum_of<double>(team, scratch.tree[stage].count, [&](Index node) {
      double* const matrix = scratch.at(stage, node);
      fold_into_mass(SerialTeam{}, shape.blocks[stage], shape.blocks[stage - 1].mass(), matrix);
      return loss_in_rows(SerialTeam{}, shape.blocks[stage], matrix);
    });
    sum_into_parents(team, scratch, stage);
  }
  record(tally_loss, loss);
  copy(team, scratch.entries(0), scratch.at(0, 0), totals);
}

struct DnnReport {
  double bound = -infinity;  ///< It is proven, or -infinity after a numerical failure.
  double estimate = 0;       ///< This is the objective at W, which is not quite feasible.
  double residual = 0;       ///< This is |R - W|.
  double primal_move = 0;    ///< This is the part of the residual that moves W rather than S.
  double dual_size = 0;      ///< This is |S|.
};

/// It reads the totals of a whole tree. `cost_size` is at least every cost that is not forbidden.
template <class Team>
QUADBOUND_KERNEL DnnReport dnn_report(const Team& team, const DnnShape& shape, const double* totals,
                                      Index leaves, double cost_size) {
  const double* const tallies = totals + triangle(shape.blocks[0].end());
  const double loss = tallies[tally_loss] + loss_in_rows(team, shape.blocks[0], totals);
  const double least = least_in_simplex(team, shape.blocks[0], totals);

  // No entry of H or zeta exceeds 1 in size, so the errors add up to at most the size of all terms
  // times the length of the longest chain of operations: within a leaf, and then over the leaves.
  const auto order = static_cast<double>(shape.order);
  const double terms = tallies[tally_magnitude] + order * cost_size - loss;
  const double bound =
      least + loss - epsilon * (8 * order + 2 * static_cast<double>(leaves) + 16) * terms;

  DnnReport report;
  report.bound = abs(bound) < infinity ? bound : -infinity;
  report.estimate = tallies[tally_estimate];
  report.residual = sqrt(tallies[tally_residual]);
  report.primal_move = sqrt(tallies[tally_primal_move] + tallies[tally_count]);
  report.dual_size = sqrt(tallies[tally_dual_size]);
  return report;
}

}  // namespace quadbound::kernels
