#pragma once

#include "backend/kernels/tree_view.hpp"

namespace quadbound::kernels {

/// Where one decision above has all the mass, a subtree's slope is a linear program: the subtree
/// takes its cheapest decision, or passes on. A node sends that slope for each decision above it.
struct SumCornerSlopes {
  StageView stage;
  const double* children;  ///< These are their sums for each node, or null in the last stage.

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index node, double* /*scratch*/,
                                   double* sum) const {
    const MatrixView coupling = stage.coupling(node);
    const double factor = stage.factor[node];
    team.for_each(stage.above, [&](Index i) {
      double least = stage.is_last ? infinity : children[node * (stage.above + stage.size) + i];
      for (Index j = 0; j < stage.size; ++j)
        least = min(least, factor * (2 * coupling.at(j, i) + stage.linear(node, j)));
      sum[i] += least;
    });
  }
};

}  // namespace quadbound::kernels
