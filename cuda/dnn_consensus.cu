#include "cuda/dnn_consensus.hpp"
#include "cuda/launch.cuh"

namespace quadbound::cuda {
namespace {

using kernels::tally_count;

__device__ double* row_of(const RowArray& rows, Index member, Index node) {
  return rows.first + member * rows.copy_stride + node * rows.row_stride;
}

/// It ends an iteration of each member.
struct SettleRoots {
  DnnData data;
  StageBlocks root;
  double* proposals;

  template <class Team>
  __device__ void operator()(const Team& team, Index m, double* /*shared*/) const {
    MemberState& member = data.members[m];
    if (member.is_retired != 0) return;
    const Index entries = root.now.row_stride;
    double* const block = row_of(root.now, m, 0);
    team.for_each(entries, [&](Index e) {
      row_of(root.last, m, 0)[e] = block[e];
      block[e] = proposals[m * entries + e] = row_of(root.sums, m, 0)[e];
    });
    kernels::settle_root(team, data.shape.blocks[0], data.tree[0].weight[0], block);
    team.for_each(1, [&](int) { member.step = member.next_step; });
  }
};

struct InheritBlocks {
  StageBlocks own;
  RowArray parents;
  const Index* parent;
  const double* weight;

  __device__ void operator()(Index i) const {
    const Index e = i % own.now.row_stride;
    const Index node = i / own.now.row_stride % own.count;
    const Index m = i / own.now.row_stride / own.count;
    double& entry = row_of(own.now, m, node)[e];
    row_of(own.last, m, node)[e] = entry;
    entry = kernels::agreed_entry(e, row_of(parents, m, parent[node]), parents.row_stride,
                                  row_of(own.sums, m, node), weight[node]);
  }
};

struct ReplaceRoots {
  RowArray blocks;
  Index count;
  const double* roots;
  Index entries;

  __device__ void operator()(Index i) const {
    const Index m = i / entries / count;
    row_of(blocks, m, i / entries % count)[i % entries] = roots[m * entries + i % entries];
  }
};

/// At the root it also proves the member's bound.
struct CloseTotals {
  DnnData data;
  Index stage;
  StageBlocks own;
  double cost_size;
  double* totals;
  kernels::DnnReport* reports;

  template <class Team>
  __device__ void operator()(const Team& team, Index i, double* /*shared*/) const {
    const Index m = i / own.count;
    const Index node = i % own.count;
    if (data.members[m].is_retired != 0) return;
    double* const sums = row_of(own.sums, m, node);
    kernels::close_totals(team, data.shape, stage, data.tree[stage].weight[node],
                          row_of(own.now, m, node), row_of(own.last, m, node), sums);
    if (stage > 0) return;
    kernels::copy(team, own.sums.row_stride, sums, totals + m * own.sums.row_stride);
    const kernels::DnnReport report =
        kernels::dnn_report(team, data.shape, sums, data.leaves, cost_size);
    team.for_each(1, [&](int) { reports[m] = report; });
  }
};

}  // namespace

Consensus::Consensus(Context& context, const DeviceTree& tree, const kernels::SharedLayout& layout,
                     const DnnData& data, Index members)
    : proposals(context, members * layout.width(0)),
      totals(context, members * (tally_count + layout.width(0))),
      reports(context, members),
      context_(context),
      tree_(tree),
      data_(data),
      members_(members),
      sums_size_(kernels::SharedLayout{layout.shape, layout.tree, tally_count}.size()),
      sums_(context, members * sums_size_),
      last_blocks_(context, members * data.blocks_size) {
  const kernels::SharedLayout of_totals{layout.shape, layout.tree, tally_count};
  for (Index d = 0; d <= layout.deepest(); ++d) {
    stages_.push_back(
        {layout.tree[d].count, layout.width(d), layout.offset(d), of_totals.offset(d)});
    adders_.emplace_back(context, tree.levels(std::min(d + 1, layout.shape.stages - 1)),
                         members * of_totals.width(d));
  }
}

RowArray Consensus::sums_of(Index d, DnnPass pass) const {
  return {sums_.data() + stages_[d].totals_offset,
          stages_[d].entries + (pass == DnnPass::certify ? tally_count : 0), sums_size_};
}

void Consensus::add_up_children(Index d, DnnPass pass) const {
  const Index sent = data_.outgoing_width(pass);
  const RowArray children = d + 1 < std::ssize(stages_)
                                ? sums_of(d + 1, pass)
                                : RowArray{data_.outgoing, sent, data_.leaves * sent};
  adders_[d].run(children, sums_of(d, pass), members_, sums_of(d, pass).row_stride);
}

StageBlocks Consensus::blocks_of(Index d, DnnPass pass) const {
  const Stage& stage = stages_[d];
  return {stage.count,
          {data_.blocks + stage.offset, stage.entries, data_.blocks_size},
          {last_blocks_.data() + stage.offset, stage.entries, data_.blocks_size},
          sums_of(d, pass)};
}

void Consensus::agree() const {
  for (Index d = std::ssize(stages_) - 1; d >= 0; --d) add_up_children(d, DnnPass::step);
  launch_teams(context_, members_, team_for(stages_[0].entries),
               SettleRoots{data_, blocks_of(0, DnnPass::step), proposals.data()});
  for (Index d = 1; d < std::ssize(stages_); ++d) {
    launch_threads(context_, members_ * stages_[d].count * stages_[d].entries,
                   InheritBlocks{blocks_of(d, DnnPass::step), blocks_of(d - 1, DnnPass::step).now,
                                 tree_.stage(d).parent, tree_.stage(d).weight});
  }
}

void Consensus::prove_bounds(double cost_size) const {
  for (Index d = std::ssize(stages_) - 1; d >= 0; --d) {
    add_up_children(d, DnnPass::certify);
    launch_teams(context_, members_ * stages_[d].count, team_for(stages_[d].entries),
                 CloseTotals{data_, d, blocks_of(d, DnnPass::certify), cost_size, totals.data(),
                             reports.data()});
  }
}

void Consensus::replace_roots() const {
  for (Index d = 0; d < std::ssize(stages_); ++d) {
    launch_threads(context_, members_ * stages_[d].count * stages_[0].entries,
                   ReplaceRoots{blocks_of(d, DnnPass::step).now, stages_[d].count, proposals.data(),
                                stages_[0].entries});
  }
}

}  // namespace quadbound::cuda
