#pragma once

// Tasks for one sweep of kernels::NodeDescent. Item i is node i % count of the (i / count)-th plan
// that is still active.

#include "backend/kernels/frank_wolfe.hpp"
#include "backend/kernels/plans.hpp"
#include "cuda/teams.cuh"

namespace quadbound::cuda {

using kernels::summary_header;

/// One stage of all plans. Each array holds one plan after the other.
struct StagePlans {
  kernels::StageView stage;
  Index parents;
  const std::int32_t* active;
  double* shares;     ///< nodes x shares
  double* paths;      ///< parents x (above + 1): the decisions above, and the mass
  double* summaries;  ///< nodes x summary_width
  Index summary_width;
  double* coupled;  ///< nodes x size: B h. Null unless cuSPARSE multiplies by B.
  double* curved;   ///< nodes x size: C w. Null unless cuSPARSE multiplies by C.

  struct Item {
    Index node;
    Index slot;  ///< among the nodes of all plans
    const double* path;
    double* shares;
  };

  [[nodiscard]] __device__ Item item(Index i) const {
    const Index plan = active[i / stage.count];
    const Index node = i % stage.count;
    const Index slot = plan * stage.count + node;
    return {node, slot, paths + (plan * parents + stage.parent[node]) * (stage.above + 1),
            shares + slot * stage.shares()};
  }
};

struct CopyShares {
  const double* from;
  double* to;

  __device__ void operator()(Index i) const { to[i] = from[i]; }
};

struct ExtendPaths {
  StagePlans plans;
  double* next_paths;

  template <class Team>
  __device__ void operator()(const Team& team, Index i, double* /*shared*/) const {
    const StagePlans::Item item = plans.item(i);
    const Index length = plans.stage.above + plans.stage.size + 1;
    kernels::extend_path(team, plans.stage, item.path, item.shares,
                         next_paths + item.slot * length);
  }
};

/// Leaves the products with a whole sparse block to cuSPARSE. Pairwise steps read their two rows.
struct DeviceBlocks : kernels::ScalarBlocks {
  const double* coupled;
  const double* curved;

  [[nodiscard]] __device__ double coupling_row_times(Index i, const double* above) const {
    return coupled != nullptr ? coupled[i] : ScalarBlocks::coupling_row_times(i, above);
  }
  template <class Team>
  __device__ void add_coupling_rows(const Team& team, const double* weights, double scale,
                                    double* sum) const {
    if (coupled == nullptr) ScalarBlocks::add_coupling_rows(team, weights, scale, sum);
  }
  template <class Team>
  __device__ void add_curvature_rows(const Team& team, const double* weights, double scale,
                                     double* sum) const {
    if (curved == nullptr) return ScalarBlocks::add_curvature_rows(team, weights, scale, sum);
    team.for_each(curvature.rows, [&](Index i) { sum[i] += scale * curved[i]; });
  }
};

struct DescendNodes {
  StagePlans plans;
  const double* children;  ///< their summaries, summed for each node; null in the last stage
  double* scratch;         ///< for blocks; tiles have theirs in shared memory
  Index steps;
  double tolerance;  ///< for a node of weight 1

  template <class Team>
  __device__ void operator()(const Team& team, Index i, double* shared) const {
    const kernels::StageView& stage = plans.stage;
    const StagePlans::Item at = plans.item(i);
    const auto part_of = [&](const double* all, Index width) {
      return all != nullptr ? all + at.slot * width : nullptr;
    };
    const DeviceBlocks blocks{{stage.coupling(at.node), stage.curvature(at.node)},
                              part_of(plans.coupled, stage.size),
                              part_of(plans.curved, stage.size)};
    const kernels::DescentItem<double> item{
        .size = stage.size,
        .above = stage.above,
        .decisions_above = at.path,
        .linear = stage.linear_terms(at.node),
        .children = part_of(children, summary_header + stage.above + stage.size),
        .shares = at.shares,
        .mass = at.path[stage.above],
        .factor = stage.factor[at.node],
        .tolerance = tolerance * stage.weight[at.node]};
    double* const summary = plans.summaries + at.slot * plans.summary_width;
    team.for_each(plans.summary_width, [&](Index j) { summary[j] = 0; });
    double* const memory =
        scratch == nullptr ? shared : scratch + at.slot * kernels::descent_scratch(stage.size);
    kernels::NodeDescent<Team, double, DeviceBlocks>(team, blocks, item, memory)
        .run(steps, summary);
  }
};

/// Item i is the i-th active plan.
struct RecordValues {
  const std::int32_t* active;
  const double* summaries;
  double* values;

  __device__ void operator()(Index i) const {
    values[active[i]] = kernels::value_of(summaries + Index{active[i]} * summary_header);
  }
};

struct IsStationary {
  const double* summaries;
  double tolerance;

  __device__ bool operator()(std::int32_t plan) const {
    return !(summaries[Index{plan} * summary_header + kernels::summary_gap] > tolerance);
  }
};

}  // namespace quadbound::cuda
