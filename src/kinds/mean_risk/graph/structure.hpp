#pragma once

#include <quadbound/mean_risk.hpp>

#include "linalg/dense.hpp"

namespace quadbound::mean_risk {

/// The paths, matchings, trees or tours of a graph, as equations, cuts and an algorithm for linear
/// costs. Several threads may use it at once.
class GraphStructure {
 public:
  /// The graph must outlive it. Throws an InputError that names the field at fault.
  GraphStructure(const Graph& graph, Index variables);

  /// False for a loop, and for an edge into a path's source or out of its target.
  [[nodiscard]] bool is_usable(Index e) const;
  /// They may be dependent.
  [[nodiscard]] std::vector<Cut> equations() const;
  /// False only if there is no path, matching or tree, and so no tour.
  [[nodiscard]] bool can_be_feasible() const;

  /// Whether a whole x can meet the equations and still be infeasible.
  [[nodiscard]] bool can_have_cycles() const { return can_have_cycles_; }
  /// For a point that meets the equations.
  [[nodiscard]] std::vector<Cut> separate(Values x) const;

  /// A cheap feasible x, or nothing.
  [[nodiscard]] Vector optimise(Values costs) const;
  /// The nodes of a feasible path or tour, in order.
  [[nodiscard]] std::vector<Index> route_of(Values x) const;

 private:
  const Graph* graph_;
  std::vector<bool> is_left_;  // for an assignment
  bool can_have_cycles_ = false;
};

}  // namespace quadbound::mean_risk
