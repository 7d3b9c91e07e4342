#include <algorithm>

#include "backend/cpu/group_sums.hpp"
#include "backend/cpu/tree_jobs.hpp"
#include "backend/kernels/frank_wolfe.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace quadbound::cpu {
namespace {

using kernels::StageView;
using kernels::summary_header;

/// Lanes multiply by the whole of C where scalar code reads two rows, which pays up to here.
constexpr Index largest_lane_block = 24;

/// This is one sweep over a set of plans. In a stage, item i is node i % count of plan i / count.
class Sweep {
 public:
  Sweep(const TreeJob& job, std::vector<double*> plans, double tolerance)
      : tree_(job.tree),
        plans_(std::move(plans)),
        tolerance_(tolerance),
        kernels_(job.kernels),
        threads_(job.threads),
        paths_(tree_.size()) {}

  /// It returns each plan's summary of the stage `top`, or nothing if the deadline passed.
  std::vector<double> run(const Deadline& deadline, Index top = 0) {
    trace_paths();
    for (auto stage = std::ssize(tree_) - 1; stage >= top; --stage) {
      if (!descend_stage(stage, deadline)) return {};
    }
    return std::move(summaries_);
  }

 private:
  struct Item {
    Index plan;
    Index node;
  };

  [[nodiscard]] Index items(Index stage) const { return std::ssize(plans_) * tree_[stage].count; }

  [[nodiscard]] Item item_at(Index stage, Index i) const {
    return {i / tree_[stage].count, i % tree_[stage].count};
  }

  /// It returns the number of the item's parent among the items of the stage before.
  [[nodiscard]] Index group_of(Index stage, Item item) const {
    if (stage == 0) return item.plan;
    return item.plan * tree_[stage - 1].count + tree_[stage].parent[item.node];
  }

  [[nodiscard]] const double* path_to(Index stage, Item item) const {
    return paths_[stage].data() + group_of(stage, item) * (tree_[stage].above + 1);
  }

  [[nodiscard]] double* shares_of(Index stage, Item item) const {
    return plans_[item.plan] + tree_[stage].shares_of(item.node);
  }

  void trace_paths() {
    paths_[0].assign(plans_.size(), 1.0);
    for (Index stage = 0; !tree_[stage].is_last; ++stage) {
      const Index length = tree_[stage + 1].above + 1;
      paths_[stage + 1].resize(items(stage) * length);
      for (Index i = 0; i < items(stage); ++i) {
        const Item item = item_at(stage, i);
        kernels::extend_path(kernels::SerialTeam{}, tree_[stage], path_to(stage, item),
                             shares_of(stage, item), paths_[stage + 1].data() + i * length);
      }
    }
  }

  bool descend_stage(Index stage, const Deadline& deadline) {
    const StageView& nodes = tree_[stage];
    const bool dense = !nodes.couplings.is_sparse() && !nodes.curvatures.is_sparse();
    const bool in_lanes = nodes.is_last && dense && nodes.size <= largest_lane_block &&
                          nodes.above <= 64 * largest_lane_block && items(stage) > 2;
    const Index work =
        nodes.size * (kernels::descent_steps(nodes) + (dense ? nodes.above : 0)) + nodes.above;
    const Index chunk = in_lanes ? max_lanes * divide_up(chunk_for(work), max_lanes)
                                 : std::max(chunk_for(work), std::min<Index>(nodes.count / 64, 64));
    const Index groups = stage == 0 ? std::ssize(plans_) : items(stage - 1);
    const Index width = summary_header + nodes.above;

    GroupSums sums(divide_up(items(stage), chunk), groups, width);
    for_each_chunk(threads_, items(stage), chunk, [&](Index begin, Index end) {
      if (deadline.passed()) return;
      sums.open(begin / chunk, group_of(stage, item_at(stage, begin)),
                group_of(stage, item_at(stage, end - 1)));
      const auto sum_for = [&](Item item) {
        return sums.partial(begin / chunk, group_of(stage, item));
      };
      if (in_lanes) {
        descend_in_lanes(stage, begin, end, sum_for);
      } else {
        descend_singly(stage, begin, end, sum_for, deadline);
      }
    });
    if (deadline.reason()) return false;
    summaries_.resize(groups * width);
    sums.collect([&](Index group, const double* sum) {
      std::copy_n(sum, width, summaries_.begin() + group * width);
    });
    return true;
  }

  [[nodiscard]] double step_tolerance(const StageView& nodes, Index node) const {
    return kernels::step_tolerance(tolerance_, std::ssize(tree_)) * nodes.weight[node];
  }

  template <class SumFor>
  void descend_in_lanes(Index stage, Index begin, Index end, const SumFor& sum_for) const {
    const StageView& nodes = tree_[stage];
    const int lanes = kernels_.dnn.lanes;
    const Buffer scratch(lanes * descent_scratch_size(nodes.size, nodes.above));
    DescentPack pack{};
    pack.size = nodes.size;
    pack.above = nodes.above;
    pack.steps = kernels::descent_steps(nodes);
    pack.scratch = scratch.data();
    for (Index first = begin; first < end; first += lanes) {
      pack.live = static_cast<int>(std::min<Index>(lanes, end - first));
      Item item = item_at(stage, first);
      for (int lane = 0; lane < lanes; ++lane) {
        pack.coupling[lane] = nodes.coupling(item.node).values;
        pack.curvature[lane] = nodes.curvature(item.node).values;
        pack.linear[lane] = nodes.linear_terms(item.node);
        pack.path[lane] = path_to(stage, item);
        pack.shares[lane] = shares_of(stage, item);
        pack.sums[lane] = sum_for(item);
        pack.factor[lane] = nodes.factor[item.node];
        pack.tolerance[lane] = step_tolerance(nodes, item.node);
        if (lane + 1 < pack.live && ++item.node == nodes.count) item = {item.plan + 1, 0};
      }
      kernels_.descend(pack);
    }
  }

  template <class SumFor>
  void descend_singly(Index stage, Index begin, Index end, const SumFor& sum_for,
                      const Deadline& deadline) const {
    const StageView& nodes = tree_[stage];
    const Buffer scratch(kernels::descent_scratch(nodes.size));
    const Index child_width = summary_header + nodes.above + nodes.size;
    for (Index i = begin; i < end; ++i) {
      if (nodes.size > largest_lane_block && deadline.passed()) return;
      const Item item = item_at(stage, i);
      const double* const path = path_to(stage, item);
      const kernels::DescentItem<double> task{
          .size = nodes.size,
          .above = nodes.above,
          .decisions_above = path,
          .linear = nodes.linear_terms(item.node),
          .children = nodes.is_last ? nullptr : summaries_.data() + i * child_width,
          .shares = shares_of(stage, item),
          .mass = path[nodes.above],
          .factor = nodes.factor[item.node],
          .tolerance = step_tolerance(nodes, item.node)};
      const kernels::ScalarBlocks blocks{nodes.coupling(item.node), nodes.curvature(item.node)};
      kernels::NodeDescent(kernels::SerialTeam{}, blocks, task, scratch.data())
          .run(kernels::descent_steps(nodes), sum_for(item));
    }
  }

  TreeView tree_;
  std::vector<double*> plans_;
  double tolerance_;
  const LaneKernels& kernels_;
  int threads_;
  std::vector<std::vector<double>> paths_;  // Each stage has what its parents hand down.
  std::vector<double> summaries_;  // They are those of the stage done last, summed over siblings.
};

}  // namespace

Descended descend(const TreeJob& job, std::span<double* const> plans, DescentLimits limits,
                  const Deadline& deadline) {
  Vector values(plans.size(), infinity);
  std::vector<double*> active(plans.begin(), plans.end());
  for (Index sweep = 0; sweep < limits.sweeps && !active.empty(); ++sweep) {
    const Vector summaries = Sweep(job, active, limits.tolerance).run(deadline);
    if (summaries.empty()) break;

    std::vector<double*> unfinished;
    for (std::size_t k = 0; k < active.size(); ++k) {
      const double* const summary = summaries.data() + k * summary_header;
      if (summary[kernels::summary_gap] > limits.tolerance) unfinished.push_back(active[k]);
      values[std::ranges::find(plans, active[k]) - plans.begin()] = kernels::value_of(summary);
    }
    active = std::move(unfinished);
  }
  const auto best = std::ranges::min_element(values);
  return {best - values.begin(), *best};
}

void descend_below_root(const TreeJob& job, double* plan, double tolerance,
                        const Deadline& deadline, const RootStep& step) {
  while (true) {
    const Vector children = Sweep(job, {plan}, tolerance).run(deadline, 1);
    if (children.empty() || !step(children, std::span(plan, job.tree[0].shares()))) return;
  }
}

}  // namespace quadbound::cpu
