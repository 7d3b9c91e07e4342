#pragma once

// This is the part of the DNN relaxation that couples the leaves of one branch-and-bound node.
//
// Each scenario-tree node above the leaves has a packed matrix (the root has one even if it is the
// only node), which covers the coordinates down to its own stage. A back end sums what the leaves
// send up the tree, and calls the functions here for each node.

#include "backend/kernels/dnn_certificate.hpp"
#include "backend/kernels/tree_view.hpp"

namespace quadbound::kernels {

/// This says where one member's matrices lie: stage after stage, each after `header` other numbers.
struct SharedLayout {
  DnnShape shape;
  const StageView* tree;
  Index header = 0;

  [[nodiscard]] QUADBOUND_KERNEL Index deepest() const {
    return shape.stages > 1 ? shape.stages - 2 : 0;
  }
  [[nodiscard]] QUADBOUND_KERNEL Index width(Index stage) const {
    return header + triangle(shape.blocks[stage].end());
  }
  [[nodiscard]] QUADBOUND_KERNEL Index offset(Index stage, Index node = 0) const {
    Index before = 0;
    for (Index d = 0; d < stage; ++d) before += tree[d].count * width(d);
    return before + node * width(stage);
  }
  [[nodiscard]] QUADBOUND_KERNEL Index size() const {
    return offset(deepest(), tree[deepest()].count);
  }
};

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

/// It gives an entry of W for a node below the root, from the sum of its leaves' proposals. The
/// first entries are those of the parent's block.
QUADBOUND_KERNEL double agreed_entry(Index entry, const double* of_parent, Index inherited,
                                     const double* sums, double weight) {
  return entry < inherited ? of_parent[entry] : max(sums[entry] / weight, 0.0);
}

/// `totals` is the sum of what a node's children have sent in a certificate. It makes that what the
/// node sends on. The two blocks are the node's W now and an iteration earlier, which count only if
/// its children are leaves.
template <class Team>
QUADBOUND_KERNEL void close_totals(const Team& team, const DnnShape& shape, Index stage,
                                   double weight, const double* block, const double* last_block,
                                   double* totals) {
  double move = 0;
  if (stage + 2 >= shape.stages) {
    move = weight * sum_over_matrix<double>(team, shape.shared_order, [&](int e) {
             const double change = (block[e] - last_block[e]) / over_relaxation;
             return change * change;
           });
  }
  double loss = 0;
  if (stage > 0) {
    fold_into_mass(team, shape.blocks[stage], shape.blocks[stage - 1].mass(), totals + tally_count);
    loss = loss_in_rows(team, shape.blocks[stage], shape.caps, totals + tally_count);
  }
  team.for_each(1, [&](int) {
    totals[tally_shared_move] += move;
    totals[tally_loss] += loss;
  });
}

struct DnnReport {
  double bound = -infinity;  ///< It is proven, or -infinity after a numerical failure.
  double estimate = 0;       ///< This is the objective at W, which is not quite feasible.
  double residual = 0;       ///< This is |R - W|.
  double primal_move = 0;    ///< This is the part of the residual that moves W rather than S.
  double dual_size = 0;      ///< This is |S|.
};

/// It reads the root's totals. `cost_size` is at least every cost that is not forbidden.
template <class Team>
QUADBOUND_KERNEL DnnReport dnn_report(const Team& team, const DnnShape& shape, const double* totals,
                                      Index leaves, double cost_size) {
  const double* const tallies = totals;
  const double* const matrix = totals + tally_count;
  const double loss = tallies[tally_loss] + loss_in_rows(team, shape.blocks[0], shape.caps, matrix);
  const double least = least_in_simplex(team, shape.blocks[0], matrix);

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
  report.primal_move = sqrt(tallies[tally_primal_move] + tallies[tally_shared_move]);
  report.dual_size = sqrt(tallies[tally_dual_size]);
  return report;
}

}  // namespace quadbound::kernels
