#pragma once

// What a device does for the solvers. Data goes in once, stays on the device between iterations,
// and only a few numbers for each member of a batch come back.

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include <quadbound/error.hpp>

#include "backend/conic_batch.hpp"
#include "backend/kernels/dnn_consensus.hpp"
#include "backend/row_scan.hpp"
#include "core/deadline.hpp"
#include "core/device_fault.hpp"

namespace quadbound {

using kernels::DnnReport;
using TreeView = std::span<const kernels::StageView>;

/// A plan has the shares of each stage's nodes (see StageView::shares).
using Plan = std::vector<std::vector<double>>;

struct DescentLimits {
  double tolerance;  ///< It limits the Frank-Wolfe gap.
  Index sweeps;
};

struct Descended {
  Index plan = 0;
  double value = infinity;  ///< It is infinite if no sweep was finished.
};

/// Sweeps of kernels::NodeDescent on one tree.
class Descent {
 public:
  virtual ~Descent() = default;

  /// It descends from every plan, and leaves the best end point in its plan's place. The other
  /// plans may or may not have moved. All are feasible however it ends.
  virtual Descended run(std::span<Plan> plans, DescentLimits limits, const Deadline& deadline) = 0;

  /// It takes the children's summary, may move the root's shares, and says whether to go on.
  using RootStep = std::function<bool(std::span<const double> children)>;
  /// A root that has further children in other processes sweeps only the later stages. No step
  /// follows a sweep that the deadline cut short.
  virtual void run_below_root(Plan& plan, double tolerance, const Deadline& deadline,
                              const RootStep& step) = 0;
};

/// This is the map from a path's decisions to its lifted coordinates. Both parts are rank x order.
struct Lift {
  std::vector<double> transposed;  ///< This is H'.
  std::vector<double> basis;       ///< These are orthonormal rows that span H's range.
};

/// Completes a lift from H', which must have full rank.
Lift make_lift(std::vector<double> transposed, Index rank, Index order);

/// These are DNN relaxations of one shape on one tree: the members of a batch. What the views refer
/// to must outlive the batch. The callbacks may run on several threads at once.
struct DnnProblems {
  kernels::DnnShape shape;
  TreeView tree;
  double cost_size;               ///< It is at least every cost that is not forbidden.
  std::vector<double> penalties;  ///< This is one for each member.
  std::function<const Lift&(Index member, Index leaf)> lift;
  /// It writes the packed C and the packed first iterate Z.
  std::function<void(Index member, Index leaf, double* cost, double* state)> fill;
};

/// This is a member's iterate, until its batch iterates again.
class DnnIterate {
 public:
  virtual ~DnnIterate() = default;

  /// It writes the packed W and S of one leaf. Several threads may read at once.
  virtual void read(Index leaf, double* primal, double* dual) const = 0;
};

/// Operations return false or null if the deadline cut them short. The batch is then useless.
class DnnBatch {
 public:
  virtual ~DnnBatch() = default;

  /// Reports on each member that is not retired. Must precede the first `iterate`, because it
  /// also finds the eigenvectors that iterations only refine.
  virtual bool certify(std::span<DnnReport> reports) = 0;
  virtual bool iterate(Index iterations) = 0;

  /// It takes effect in the next iteration.
  virtual void set_penalty(Index member, double penalty) = 0;
  /// It stops work on a member, whose iterate is lost.
  virtual void retire(Index member) = 0;
  virtual std::unique_ptr<DnnIterate> fetch(Index member) = 0;
};

/// This batch is in one process. If the root has further children in others, they exchange what
/// these functions give and take: a row for each member, which is void once that retires.
class LocalDnnBatch : public DnnBatch {
 public:
  /// It does as `certify`, with kernels::dnn_add_up's totals in place of the reports.
  virtual bool certify_totals(std::span<double> totals) = 0;
  /// It reads what the leaves last proposed for the root's block.
  virtual bool read_proposals(std::span<double> proposals) = 0;
  virtual bool replace_roots(std::span<const double> blocks) = 0;
};

/// It must outlive what it makes, and so must their trees. For one thread at a time.
class Backend {
 public:
  virtual ~Backend() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  /// The speed is a rough number of CPU cores. It only weighs the turns of the searches.
  [[nodiscard]] virtual double speed() const { return 1; }

  virtual std::unique_ptr<Descent> descent_on(TreeView tree) = 0;

  /// It returns the memory that `load` needs.
  [[nodiscard]] virtual double dnn_bytes(const kernels::DnnShape& shape, TreeView tree,
                                         Index members) const = 0;
  /// How many members it takes to keep the device busy. Independent of the number of threads.
  [[nodiscard]] virtual Index dnn_batch_size(const kernels::DnnShape& shape,
                                             TreeView tree) const = 0;
  /// It returns null if the deadline passes first.
  virtual std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                              const Deadline& deadline) = 0;

  /// So many conic programs keep the device busy, whatever the number of threads.
  [[nodiscard]] virtual Index conic_batch_size() const = 0;
  virtual std::unique_ptr<ConicBatch> load_conic(const ConicProblems& problems,
                                                 const Deadline& deadline) = 0;

  virtual std::unique_ptr<RowScanner> scanner_of(const RowSystem& system) = 0;
};

/// One CPU core takes so many nominal nanoseconds for one iteration of one member.
inline double dnn_iteration_work(Index order, Index leaves) {
  return 0.3 * static_cast<double>(order * order * (order + 4)) * static_cast<double>(leaves + 4);
}

}  // namespace quadbound
