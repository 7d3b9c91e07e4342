#pragma once

// What a device does for the solvers. Data goes in once, stays on the device between iterations,
// and only a few numbers for each member of a batch come back.

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/deadline.hpp"
#include "kernels/dnn_item.hpp"
#include "kernels/tree_view.hpp"

namespace quadbound {

using TreeView = std::span<const kernels::StageView>;

/// A point of a scenario tree: for each stage, the shares of its nodes (see StageView::shares).
using Plan = std::vector<std::vector<double>>;

struct DescentLimits {
  double tolerance;  ///< on the Frank-Wolfe gap
  Index sweeps;
};

/// The map from a path's decisions to its lifted coordinates. Both parts are rank x order.
struct Lift {
  std::vector<double> transposed;  ///< H'
  std::vector<double> basis;       ///< orthonormal rows that span H's range
};

/// DNN relaxations of one shape on one tree: the members of a batch. What the views refer to must
/// outlive the batch. The callbacks may run on several threads at once.
struct DnnProblems {
  kernels::DnnShape shape;
  TreeView tree;
  double cost_size;               ///< at least every cost that is not forbidden
  std::vector<double> penalties;  ///< one for each member
  std::function<const Lift&(Index member, Index leaf)> lift;
  /// Writes the packed C and the packed first iterate Z.
  std::function<void(Index member, Index leaf, double* cost, double* state)> fill;
};

struct DnnReport {
  double bound = -infinity;  ///< proven; -infinity after a numerical failure
  double estimate = 0;       ///< the objective at W, which is not quite feasible
  double residual = 0;       ///< |R - W|
  double primal_move = 0;    ///< the part of the residual that moves W rather than S
  double primal_size = 0;    ///< |W|
  double dual_size = 0;      ///< |S|
};

/// Operations return false if the deadline cut them short. The batch is then of no further use.
class DnnBatch {
 public:
  virtual ~DnnBatch() = default;

  /// Reports on each member that is not retired. Must precede the first `iterate`, because it
  /// also finds the eigenvectors that iterations only refine.
  virtual bool certify(std::span<DnnReport> reports) = 0;
  virtual bool iterate(Index iterations) = 0;

  /// Takes effect in the next iteration.
  virtual void set_penalty(Index member, double penalty) = 0;
  /// Stops work on a member, whose iterate is lost.
  virtual void retire(Index member) = 0;
  /// Writes the packed W and S of one leaf. Several threads may read at once.
  virtual void read(Index member, Index leaf, double* primal, double* dual) const = 0;
};

class Backend {
 public:
  virtual ~Backend() = default;

  /// As in a result's "device".
  [[nodiscard]] virtual std::string name() const = 0;

  /// Improves every plan in place by sweeps of kernels::NodeDescent, and returns their values.
  /// The plans are feasible whenever it stops; a value is infinite if no sweep was finished.
  virtual std::vector<double> descend(TreeView tree, std::span<Plan> plans, DescentLimits limits,
                                      const Deadline& deadline) const = 0;

  /// The memory that `load` needs.
  [[nodiscard]] virtual double dnn_bytes(const kernels::DnnShape& shape, TreeView tree,
                                         Index members) const = 0;
  /// How many members it takes to keep the device busy. Independent of the number of threads.
  [[nodiscard]] virtual Index dnn_batch_size(const kernels::DnnShape& shape,
                                             Index leaves) const = 0;
  /// Null if the deadline passes first.
  [[nodiscard]] virtual std::unique_ptr<DnnBatch> load(DnnProblems problems,
                                                       const Deadline& deadline) const = 0;
};

}  // namespace quadbound
