#pragma once

// The tasks of a DNN batch other than the passes over its items.

#include "cuda/dnn_data.hpp"
#include "cuda/teams.cuh"

namespace quadbound::cuda {

/// Gives a newly loaded item its basis, and sends its first proposal.
struct StartItems {
  DnnData data;

  __device__ void operator()(const TileTeam& team, Index i, double* /*shared*/) const {
    const kernels::DnnItem<double> item = data.item(i);
    kernels::copy(team, data.vectors_size(), data.lift(i) + data.vectors_size(), item.vectors);
    kernels::dnn_propose(team, data.shape, item,
                         data.outgoing + i * data.outgoing_width(DnnPass::step));
  }
};

/// Ends an iteration of each member. `sums` is members x parents x shared entries.
struct AgreeMembers {
  DnnData data;
  const double* sums;

  template <class Team>
  __device__ void operator()(const Team& team, Index m, double* /*shared*/) const {
    DnnMember& member = data.members[m];
    if (member.is_retired != 0) return;
    const kernels::SharedBlocks shared{data.shape, data.tree, data.blocks + m * data.blocks_size};
    const Index deepest = data.parents * data.shared_entries();
    kernels::copy(team, data.blocks_size, shared.blocks, data.last_blocks + m * data.blocks_size);
    kernels::copy(team, deepest, sums + m * deepest, shared.at(shared.deepest(), 0));
    kernels::dnn_agree(team, shared, data.proposals + m * data.root_entries);
    team.for_each(1, [&](Index) { member.step = member.next_step; });
  }
};

/// Makes each member's proposal its root block.
struct ReplaceRoots {
  DnnData data;

  template <class Team>
  __device__ void operator()(const Team& team, Index m, double* /*shared*/) const {
    kernels::replace_root(team, {data.shape, data.tree, data.blocks + m * data.blocks_size},
                          data.proposals + m * data.root_entries);
  }
};

/// Proves each member's bound. `sums` is members x parents x (shared entries + tallies).
struct ReportMembers {
  DnnData data;
  const double* sums;
  double* scratch;  ///< shared blocks for each member
  double cost_size;
  double* totals;
  kernels::DnnReport* reports;

  template <class Team>
  __device__ void operator()(const Team& team, Index m, double* /*shared*/) const {
    if (data.members[m].is_retired != 0) return;
    const Index offset = m * data.blocks_size;
    double* const own_totals = totals + m * kernels::dnn_totals_size(data.root_entries);
    kernels::dnn_add_up(team, kernels::SharedBlocks{data.shape, data.tree, scratch + offset},
                        sums + m * data.parents * data.outgoing_width(DnnPass::certify),
                        data.blocks + offset, data.last_blocks + offset, own_totals);
    const kernels::DnnReport report =
        kernels::dnn_report(team, data.shape, own_totals, data.leaves, cost_size);
    team.for_each(1, [&](Index) { reports[m] = report; });
  }
};

}  // namespace quadbound::cuda
