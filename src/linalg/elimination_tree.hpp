#pragma once

#include <vector>

#include "linalg/ordering.hpp"

namespace quadbound {

/// This says what an order of elimination costs. It takes a time near the graph's size, and not the
/// factor's, so that a caller can refuse a factor before it is allocated.
struct EliminationTree {
  /// It reorders the nodes without changing the fill. The leaves come first, and every other node
  /// follows its descendants closely, which lets columns of one pattern be neighbours.
  EliminationTree(const Graph& graph, std::vector<int> its_order, const Deadline& deadline);

  std::vector<int> order;  ///< These are the nodes, by rank.
  std::vector<int> rank;
  std::vector<int> parent;  ///< This and the next are by rank. A root has -1.
  std::vector<int> height;  ///< A column of the factor has so many entries below its diagonal.
  double entries = 0;
  /// This is the work of one factorisation, in nominal nanoseconds.
  double work = 0;

 private:
  void find_parents(const Graph& graph);
  void count_heights(const Graph& graph);
  [[nodiscard]] std::vector<int> postorder() const;
  void renumber(const std::vector<int>& old_ranks);
};

}  // namespace quadbound
