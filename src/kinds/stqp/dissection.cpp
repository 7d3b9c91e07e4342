#include <algorithm>
#include <numeric>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "kinds/stqp/methods.hpp"

namespace quadbound::stqp {
namespace {

struct Group {
  Index begin;
  Index end;
  double bound;  // It bounds its weight times its conditional optimum.
  Index nodes = 0;
};

/// The leaves are in random order, so neighbouring groups are a random choice.
std::vector<Group> joined(const std::vector<Group>& groups, Index group_size) {
  std::vector<Group> larger;
  for (Index k = 0; k < std::ssize(groups); ++k) {
    if (k % group_size == 0) larger.push_back({groups[k].begin, 0, 0});
    larger.back().end = groups[k].end;
    larger.back().bound += groups[k].bound;
  }
  return larger;
}

void tighten(const Context& context, std::span<const Index> shuffled, double memory_share,
             Group& group) {
  if (context.deadline.passed()) return;
  std::vector<Index> leaves(shuffled.begin() + group.begin, shuffled.begin() + group.end);
  std::sort(leaves.begin(), leaves.end());
  double weight = 0;
  for (const Index leaf : leaves) weight += context.model.leaves().weight[leaf];
  const PartResult result = solve_part(context, context.model.restricted_to(leaves), memory_share);
  group.bound = std::max(group.bound, weight * result.bound);
  group.nodes = result.nodes;
}

}  // namespace

void bound_by_dissection(Context& context, Index levels) {
  const Model& model = context.model;
  std::vector<Index> shuffled(model.leaves().count);
  std::iota(shuffled.begin(), shuffled.end(), 0);
  Random(context.options.seed).shuffle(std::span(shuffled));

  Vector closed_forms(shuffled.size());  // A group counts with these if the deadline comes first.
  context.worker().sum_closed_forms(closed_forms);
  std::vector<Group> groups;
  for (Index k = 0; k < std::ssize(shuffled); ++k) {
    groups.push_back({k, k + 1, model.leaves().weight[shuffled[k]] * closed_forms[shuffled[k]]});
  }

  for (Index level = 0; level < levels; ++level) {
    if (level > 0) groups = joined(groups, context.options.group_size);
    const double memory_share =
        1 / static_cast<double>(std::min<Index>(context.threads, std::ssize(groups)));
    parallel_for(context.threads, std::ssize(groups),
                 [&](Index k) { tighten(context, shuffled, memory_share, groups[k]); });

    double bound = -2 * model.rounding_margin();
    Index nodes = 0;
    for (const Group& group : groups) {
      bound += group.bound;
      nodes += group.nodes;
    }
    context.bracket.offer_bound(bound);
    context.bracket.count_nodes(nodes);
    if (context.deadline.reason()) return;
    context.summary.details["chain"].push_back(context.to_user_units(bound));
    if (groups.size() == 1) return;
  }
}

}  // namespace quadbound::stqp
