#pragma once

// These loops join the leaves of one member. Their arrays follow a kernels::SharedLayout, and the
// deepest stage of `sums` must hold what the leaves have sent.

#include <algorithm>

#include "backend/kernels/dnn_consensus.hpp"

namespace quadbound::cpu {

inline void sum_into_parents(const kernels::SharedLayout& layout, Index stage, double* sums) {
  const Index width = layout.width(stage - 1);
  double* const parents = sums + layout.offset(stage - 1);
  const double* child = sums + layout.offset(stage);
  std::fill_n(parents, layout.tree[stage - 1].count * width, 0.0);
  for (Index k = 0; k < layout.tree[stage].count; ++k, child += layout.width(stage)) {
    double* const parent = parents + layout.tree[stage].parent[k] * width;
    for (Index e = 0; e < width; ++e) parent[e] += child[e];
  }
}

/// It turns the sums into the shared blocks of W. `proposal` receives the sum for the root.
inline void agree(const kernels::SharedLayout& layout, double* sums, double* proposal) {
  for (Index stage = layout.deepest(); stage > 0; --stage) sum_into_parents(layout, stage, sums);
  std::copy_n(sums, layout.width(0), proposal);
  kernels::settle_root(kernels::SerialTeam{}, layout.shape.blocks[0], layout.tree[0].weight[0],
                       sums);
  for (Index stage = 1; stage <= layout.deepest(); ++stage) {
    const kernels::StageView& nodes = layout.tree[stage];
    const Index inherited = layout.width(stage - 1);
    const Index width = layout.width(stage);
    for (Index k = 0; k < nodes.count; ++k) {
      const double* const parent = sums + layout.offset(stage - 1, nodes.parent[k]);
      double* const own = sums + layout.offset(stage, k);
      for (Index e = 0; e < width; ++e)
        own[e] = kernels::agreed_entry(e, parent, inherited, own, nodes.weight[k]);
    }
  }
}

/// It leaves the root's totals at the start of `sums`, whose rows begin with the tallies.
inline void add_up_totals(const kernels::SharedLayout& layout, const double* blocks,
                          const double* last_blocks, double* sums) {
  const kernels::SharedLayout of_totals{layout.shape, layout.tree, kernels::tally_count};
  for (Index stage = layout.deepest(); stage >= 0; --stage) {
    for (Index k = 0; k < layout.tree[stage].count; ++k) {
      const Index block = layout.offset(stage, k);
      kernels::close_totals(kernels::SerialTeam{}, layout.shape, stage,
                            layout.tree[stage].weight[k], blocks + block, last_blocks + block,
                            sums + of_totals.offset(stage, k));
    }
    if (stage > 0) sum_into_parents(of_totals, stage, sums);
  }
}

}  // namespace quadbound::cpu
