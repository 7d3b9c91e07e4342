#pragma once

#include <quadbound/mean_risk.hpp>

#include "kinds/mean_risk/graph/library.hpp"
#include "linalg/dense.hpp"

namespace quadbound::mean_risk {

/// These are the paths, matchings, trees or tours of a graph, as equations, cuts and an algorithm
/// for linear costs. Several threads may use it at once.
class GraphStructure {
 public:
  /// The graph must outlive it. It throws an InputError that names the field at fault.
  GraphStructure(const Graph& graph, Index variables);

  /// It returns false for a loop, and for an edge into a path's source or out of its target.
  [[nodiscard]] bool is_usable(Index e) const;
  /// They may be dependent.
  [[nodiscard]] std::vector<Cut> equations() const;
  /// False only if there is no path, matching or tree, and so no tour.
  [[nodiscard]] bool can_be_feasible() const;

  /// It says whether a whole x can meet the equations and still be infeasible.
  [[nodiscard]] bool can_have_cycles() const { return can_have_cycles_; }
  /// The point must meet the equations.
  [[nodiscard]] std::vector<Cut> separate(Values x) const;

  /// It returns a cheap feasible x, or nothing.
  [[nodiscard]] Vector optimise(Values costs) const;
  /// It returns the nodes of a feasible path or tour, in order.
  [[nodiscard]] std::vector<Index> route_of(Values x) const;

 private:
  const Graph* graph_;
  std::vector<bool> is_left_;  // It is for an assignment.
  bool can_have_cycles_ = false;
};

/// Negative costs count as zero.
Vector cheapest_path(const Graph& graph, Values costs);
Vector cheapest_matching(const Graph& graph, const std::vector<bool>& is_left, Values costs);
Vector cheapest_tree(const Graph& graph, Values costs);
/// It takes greedy edges, and then exchanges two edges or moves one node. It may miss a sparse
/// graph's tours.
Vector cheap_tour(const Graph& graph, Values costs);

using NodeSet = std::vector<bool>;

/// It looks among the components that form as edges join, the largest x first. That misses none if
/// x is whole. The set of all nodes is left out.
std::vector<NodeSet> quick_subtours(Index nodes, std::span<const Edge> edges, Values x);

/// Padberg and Wolsey's minimum cuts find some, if there are any. None holds the node `outside`.
std::vector<NodeSet> exact_subtours(Index nodes, std::span<const Edge> edges, Values x,
                                    Index outside);

}  // namespace quadbound::mean_risk
