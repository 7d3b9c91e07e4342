#pragma once

#include "engine/global/tree/explorer.hpp"

namespace quadbound::qcqp {

/// It looks at a batch of nodes before the threads get them, with the first-order method on the
/// back end, where that beats the simplex method. Integers alone decide these boxes, so that all
/// have the same rows.
class Lookahead {
 public:
  Lookahead(const Context& context, const Groundwork& groundwork, TreeNode root)
      : tally_(context), solver_(context, groundwork, tally_), root_(std::move(root)) {}

  /// It raises the nodes' bounds, narrows the first, and adds to the history. The simplex method
  /// takes `node_work` for a node. It returns its own work.
  double run(std::span<TreeRegion> batch, BranchingHistory& history, double node_work,
             Context& context);
  /// It covers the points that propagation has dropped.
  [[nodiscard]] double settled() const { return tally_.settled; }

 private:
  void bound_nodes(std::span<TreeRegion> batch, double node_work);
  /// This is strong branching on every candidate whose pseudo-costs are unreliable.
  void try_children(TreeRegion& region, BranchingHistory& history, double node_work);
  /// It rounds the bound up to the objective's lattice, and lets an audit see it.
  double adopt(const char* step, const Box& box, double bound);

  Tally tally_;
  NodeSolver solver_;
  TreeNode root_;
};

}  // namespace quadbound::qcqp
