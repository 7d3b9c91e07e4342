#pragma once

// This file finds the slopes that a Subdivision asks for. Leaves are solved exactly by a kernel. A
// node between them and the root is a problem like the root's own, and gets its own Subdivision. So
// gaps add up at every depth. All nodes of a stage advance together, which keeps launches large.

#include <optional>
#include <vector>

#include "kinds/stqp/context.hpp"
#include "kinds/stqp/subdivision.hpp"

namespace quadbound::stqp {

/// Each query asks for the sum of the slopes of one node's children.
struct ChildQueries {
  /// It adds the query that a vertex of the node stands for. `path` is the node's own: the
  /// decisions above it, and then its mass.
  void add(Index node, Values path, const Subdivision& problem, Subdivision::Vertex vertex,
           Index size);

  std::vector<Index> nodes;
  Vector paths;  ///< Each has the decisions down to the node, and the mass that it passes on.
  std::vector<Accuracy> accuracies;
  /// If it is given, the host may run it while the device works.
  std::function<void()> meanwhile;
};

class SlopeSolver {
 public:
  explicit SlopeSolver(Context& context);

  /// The queries are about nodes of stage `d`, and cover this rank's children. It returns nothing
  /// if the rank's own deadline has passed.
  std::optional<std::vector<SlopeRange>> solve(Index d, const ChildQueries& queries);
  /// It gives the later stages their best answer to the first, as time allows.
  StoredPlan complete(Vector first_stage, Accuracy accuracy);

  /// These suit a search with this incumbent, which may stop `tolerance` short of it.
  [[nodiscard]] Subdivision::Targets targets(double value, double tolerance) const;
  /// This is the work of all calls since the last time, in nominal nanoseconds.
  double take_work() { return std::exchange(work_, 0); }

 private:
  class NodeSearch;

  bool complete_stage(Index d, Accuracy accuracy, Vector& paths, Vector& shares);
  std::optional<std::vector<SlopeRange>> solve_leaves(const ChildQueries& queries);
  bool search_together(Index d, std::span<NodeSearch> searches);
  [[nodiscard]] double leaf_budget(std::int32_t effort) const;

  Context& context_;
  const Model& model_;
  double work_ = 0;
};

/// This is about the work of the first slopes of the root, before any is known.
double first_slopes_work(const Model& model);

}  // namespace quadbound::stqp
