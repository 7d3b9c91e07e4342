#include "cuda/launch.cuh"
#include "cuda/scenario_search.hpp"

namespace quadbound::cuda {
namespace {

constexpr double work_per_launch = 1e6;  // A thread takes some hundredths of a second for it.
constexpr double most_slot_bytes = 1 << 30;

/// This is the memory of the threads, interleaved within each warp.
struct Slots {
  const kernels::StageView* leaves;
  kernels::SearchSizes sizes;
  Index count;
  double* numbers;
  std::int32_t* indices;
  double budget;

  template <bool keeps_shares>
  [[nodiscard]] __device__ auto search_in(Index slot) const {
    const Index lane = slot % warp_size;
    double* const reals = numbers + (slot - lane) * (sizes.reals + sizes.numbers) + lane;
    return kernels::ScenarioSearch<double, warp_size, keeps_shares>(
        *leaves, budget,
        {{reals},
         {reals + sizes.reals * warp_size},
         {indices + (slot - lane) * sizes.indices + lane}});
  }
};

/// Each query's leaves are dealt out to `parts` items. A launch adds the leaves of some rounds of
/// that deal to the items' sums.
struct SearchLeaves {
  Slots slots;
  const Index* first_child;
  const Index* parents;
  const double* paths;
  Index queries;
  Index parts;
  Index first_round;
  Index end_round;
  SlopeRange* partial_sums;

  __device__ void operator()(Index slot) const {
    auto search = slots.search_in<false>(slot);
    for (Index item = slot; item < queries * parts; item += slots.count) {
      const Index query = item % queries;
      const double* const path = paths + query * (slots.leaves->above + 1);
      const Index first = first_child[parents[query]] + item / queries;
      const Index end = first_child[parents[query] + 1];
      SlopeRange sum = first_round > 0 ? partial_sums[item] : SlopeRange{};
      for (Index round = first_round; round < end_round && first + round * parts < end; ++round)
        sum += search.run(first + round * parts, path);
      partial_sums[item] = sum;
    }
  }
};

struct AddParts {
  const SlopeRange* partial_sums;
  Index queries;
  Index parts;
  SlopeRange* sums;

  template <class Team>
  __device__ void operator()(const Team& team, Index query, double* /*shared*/) const {
    const SlopeRange sum = team.reduce(
        parts, SlopeRange{}, [&](Index part) { return partial_sums[part * queries + query]; },
        [](SlopeRange left, const SlopeRange& right) { return left += right; });
    team.for_each(1, [&](int) { sums[query] = sum; });
  }
};

struct TakeFirstDecisions {
  Index size;
  double* shares;

  __device__ void operator()(Index i) const { shares[i] = i % size == 0 ? 1 : 0; }
};

struct Respond {
  Slots slots;
  const double* paths;
  Index first_leaf;
  Index end_leaf;
  double* shares;

  __device__ void operator()(Index slot) const {
    const kernels::StageView& leaves = *slots.leaves;
    auto search = slots.search_in<true>(slot);
    for (Index leaf = first_leaf + slot; leaf < end_leaf; leaf += slots.count)
      search.run(leaf, paths + leaves.parent[leaf] * (leaves.above + 1),
                 shares + leaf * leaves.size);
  }
};

}  // namespace

LeafSearch::LeafSearch(Context& context, const DeviceTree& tree)
    : context_(context), tree_(tree), sizes_(tree.host().back().size) {
  if (tree.stages() == 1) return;
  const kernels::StageView& parents = tree.host()[tree.stages() - 2];
  for (Index k = 0; k < parents.count; ++k)
    most_children_ = std::max(most_children_, parents.first_child[k + 1] - parents.first_child[k]);
}

Index LeafSearch::make_slots(Index items) {
  const Index doubles = sizes_.reals + sizes_.numbers;
  const auto each = static_cast<double>(8 * doubles + 4 * sizes_.indices);
  const double bytes =
      std::min(most_slot_bytes, (context_.spare_bytes() + each * static_cast<double>(slots_)) / 4);
  const Index wanted =
      std::clamp<Index>(static_cast<Index>(bytes / each), 1,
                        std::min(items, context_.multiprocessors() * resident_threads));
  if (wanted > slots_) {
    const Index slots = divide_up(wanted, warp_size) * warp_size;
    slots_ = 0;
    numbers_.make_room(context_, slots * doubles);
    indices_.make_room(context_, slots * sizes_.indices);
    slots_ = slots;
  }
  return std::min(slots_, items);
}

Index LeafSearch::leaves_per_launch() const {
  return 1 + static_cast<Index>(work_per_launch / usual_search_work(tree_.host().back()));
}

bool LeafSearch::sum_slopes(const SlopeQueries& queries, std::span<SlopeRange> sums,
                            const Deadline& deadline) {
  const Index count = std::ssize(sums);
  const Index threads = make_slots(count * most_children_);
  const Index parts = std::max<Index>(threads / count, 1);
  parents_.make_room(context_, count);
  paths_.make_room(context_, std::ssize(queries.paths));
  sums_.make_room(context_, count * (parts + 1));
  parents_.upload(queries.parents);
  paths_.upload(queries.paths);

  const Index last = tree_.stages() - 1;
  SearchLeaves task{
      {tree_.on_device() + last, sizes_, threads, numbers_.data(), indices_.data(), queries.budget},
      tree_.stage(last - 1).first_child,
      parents_.data(),
      paths_.data(),
      count,
      parts,
      0,
      0,
      sums_.data() + count};
  const Index rounds = divide_up(leaves_per_launch(), divide_up(count * parts, threads));
  for (; task.first_round * parts < most_children_; task.first_round = task.end_round) {
    if (task.first_round > 0) context_.synchronize();
    if (deadline.passed()) return false;
    task.end_round += rounds;
    launch_threads(context_, threads, task);
    if (task.first_round > 0 || !queries.meanwhile) continue;
    queries.meanwhile();
    context_.activate();
  }
  launch_teams(context_, count, team_for(parts),
               AddParts{task.partial_sums, count, parts, sums_.data()});
  sums_.download(sums);
  return true;
}

void LeafSearch::write_responses(const double* paths, double budget, const Deadline& deadline,
                                 double* shares) {
  const kernels::StageView& leaves = tree_.host().back();
  launch_threads(context_, leaves.count * leaves.size, TakeFirstDecisions{leaves.size, shares});
  const Index threads = make_slots(leaves.count);
  const Slots slots{tree_.on_device() + tree_.stages() - 1,
                    sizes_,
                    threads,
                    numbers_.data(),
                    indices_.data(),
                    budget};
  const Index at_once = threads * leaves_per_launch();
  for (Index first = 0; first < leaves.count && !deadline.passed(); first += at_once) {
    launch_threads(context_, threads,
                   Respond{slots, paths, first, std::min(first + at_once, leaves.count), shares});
    context_.synchronize();
  }
}

}  // namespace quadbound::cuda
