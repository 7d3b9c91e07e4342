#pragma once

// This file values a plan, and minimises the objective's tangent there, in one pass up the tree.

#include "backend/kernels/node_blocks.hpp"
#include "backend/kernels/plans.hpp"

namespace quadbound::kernels {

/// A subtree sends these numbers, and then what it adds to the gradient of the decisions above it.
enum TangentField {
  tangent_quadratic,  ///< This is the quadratic part of its objective.
  tangent_linear,
  tangent_least,  ///< This is the least product of its gradient with a vertex of mass 1.
  tangent_header,
};

struct SumTangents {
  StageView stage;
  const double* plan;
  const double* inherited;  ///< These are the parents' paths.
  const double* children;   ///< These are their sums for each node, or null in the last stage.

  [[nodiscard]] QUADBOUND_KERNEL Index scratch_size() const { return stage.above + stage.shares(); }

  template <class Team>
  QUADBOUND_KERNEL void operator()(const Team& team, Index node, double* path, double* sum) const {
    extend_path(team, stage, inherited + stage.parent[node] * (stage.above + 1),
                plan + stage.shares_of(node), path);
    const double* const own = path + stage.above;
    const double* const below =
        stage.is_last ? nullptr : children + node * (tangent_header + stage.above + stage.size);
    const ScalarBlocks blocks{stage.coupling(node), stage.curvature(node)};
    const double factor = stage.factor[node];

    using Terms = Sums<tangent_header>;
    const auto terms_of = [&](Index i) {
      const double coupled = 2 * factor * blocks.coupling.row_times(i, path);
      const double curved = factor * blocks.curvature.row_times(i, own);
      const double linear = factor * stage.linear(node, i);
      const double pull = below != nullptr ? below[tangent_header + stage.above + i] : 0;
      return Terms{own[i] * (coupled + curved), own[i] * linear,
                   coupled + 2 * curved + linear + pull};
    };
    const auto join = [](const Terms& left, const Terms& right) {
      return Terms{left.values[0] + right.values[0], left.values[1] + right.values[1],
                   min(left.values[2], right.values[2])};
    };
    Terms terms = team.reduce(stage.size, Terms{0, 0, infinity}, terms_of, join);
    if (below != nullptr) {
      terms = join(terms, Terms{below[0], below[1], below[2]});
      team.for_each(stage.above,
                    [&](Index j) { sum[tangent_header + j] += below[tangent_header + j]; });
    }
    team.for_each(1, [&](int) {
      for (int field = 0; field < tangent_header; ++field) sum[field] += terms.values[field];
    });
    blocks.add_coupling_rows(team, own, 2 * factor, sum + tangent_header);
  }
};

}  // namespace quadbound::kernels
