#pragma once

// This file has Boost.Graph, behind plain types so that one file pays for its templates.

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound::mean_risk {

using Edge = std::array<Index, 2>;

bool has_directed_cycle(Index nodes, std::span<const Edge> edges);

/// Which side each node is on, unless there is a cycle of odd length.
std::optional<std::vector<bool>> two_colouring(Index nodes, std::span<const Edge> edges);

/// It returns the edges of a shortest path by Dijkstra's method, or nothing if there is none. The
/// lengths must be finite and not negative.
std::optional<std::vector<Index>> shortest_path(Index nodes, std::span<const Edge> edges,
                                                Values lengths, Index source, Index target);

class FlowNetwork {
 public:
  explicit FlowNetwork(Index nodes);
  FlowNetwork(const FlowNetwork&) = delete;
  FlowNetwork& operator=(const FlowNetwork&) = delete;
  ~FlowNetwork();

  /// It returns its index. Costs must not be negative. Whole numbers keep the algorithms exact.
  Index add_arc(Index from, Index to, Index capacity, Index cost = 0);
  void set_capacity(Index arc, Index capacity);

  /// Which nodes are on the source's side of a minimum cut.
  std::vector<bool> minimum_cut(Index source, Index sink);
  /// It returns the flow on each arc, of the cheapest among the largest flows.
  std::vector<Index> cheapest_flow(Index source, Index sink);

 private:
  struct Storage;
  std::unique_ptr<Storage> storage_;
};

}  // namespace quadbound::mean_risk
