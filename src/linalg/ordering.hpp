#pragma once

// These are orders of elimination that keep a symmetric factor sparse.

#include <span>
#include <vector>

#include "core/deadline.hpp"

namespace quadbound {

struct Position {
  Index row;
  Index column;
};

/// This is the pattern of a symmetric matrix, without its diagonal.
struct Graph {
  Graph() = default;
  /// Each pair stands in one triangle, and may be repeated.
  Graph(Index order, std::span<const Position> positions, const Deadline& deadline);

  [[nodiscard]] int size() const { return static_cast<int>(start.size()) - 1; }
  [[nodiscard]] std::span<const int> neighbours(Index node) const {
    return std::span(adjacent).subspan(start[node], start[node + 1] - start[node]);
  }

  /// It returns the graph that is left on the `kept` nodes, in their order, after eliminating those
  /// that `is_eliminated` marks. No two of these may be neighbours, and other nodes are dropped.
  [[nodiscard]] Graph reduced(std::span<const int> kept, const std::vector<bool>& is_eliminated,
                              const Deadline& deadline) const;

  std::vector<int> start{0};
  std::vector<int> adjacent;
};

/// These return the nodes in their order of elimination. The first is SuiteSparse's AMD. The second
/// cuts the graph at METIS's separators, and wins on large meshes.
std::vector<int> minimum_degree_order(const Graph& graph, const Deadline& deadline);
std::vector<int> nested_dissection_order(const Graph& graph, const Deadline& deadline);

/// It returns the largest separator that a breadth-first search meets, without the densest nodes
/// and those that are to be eliminated first. A factor's dense part is seldom far smaller, and this
/// takes one pass where an order takes many.
Index breadth_of(const Graph& graph, const std::vector<bool>& is_first);

}  // namespace quadbound
