// These serve one rank's share of a file. `nodes` is as in sharded::Share.

#include "kinds/stqp/files.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stqp {
namespace {

Index count_over_ranks(const std::vector<Index>& nodes, const Ranks& ranks) {
  return static_cast<Index>(ranks.sum_of(static_cast<double>(nodes.size())));
}

}  // namespace

void keep_own_part(Solution& solution, const std::vector<std::vector<Index>>& nodes,
                   const Ranks& ranks) {
  for (std::size_t d = 0; d < nodes.size(); ++d) {
    const Index total = count_over_ranks(nodes[d], ranks);
    if (d < solution.y.size() && solution.y[d].shape()[0] == total)
      solution.y[d] = select_rows(solution.y[d], nodes[d]);
  }
}

void gather_solution(Solution& solution, const std::vector<std::vector<Index>>& nodes,
                     const Ranks& ranks) {
  ranks.together([&] {
    for (std::size_t d = 0; d < solution.y.size(); ++d) {
      Array& stage = solution.y[d];
      const Index total = count_over_ranks(nodes[d], ranks);
      const Index width = stage.shape()[1];
      Vector whole =
          ranks.gather(stage.values(), width, total, [&](Index k) { return nodes[d][k]; });
      if (ranks.is_first()) stage = {{total, width}, std::move(whole)};
    }
    if (solution.y.empty()) return;
    solution.costs = ranks.gather(solution.costs, 1, count_over_ranks(nodes.back(), ranks),
                                  [&](Index k) { return nodes.back()[k]; });
  });
}

}  // namespace quadbound::stqp
