#pragma once

// This file describes DNN relaxations to a back end, and what comes back from them.

#include <algorithm>
#include <functional>
#include <optional>
#include <span>

#include "backend/backend.hpp"
#include "backend/kernels/dnn_moments.hpp"
#include "backend/kernels/dnn_start.hpp"
#include "backend/stored_plan.hpp"

namespace quadbound {

using kernels::DnnReport;

/// This is the map from a path's decisions to its lifted coordinates. Both parts are rank x order.
struct Lift {
  Vector transposed;  ///< This is H'.
  Vector basis;       ///< These are orthonormal rows that span H's range.
};

/// It completes a lift from H', which must have full rank.
Lift make_lift(Vector transposed, Index rank, Index order);

/// This is W and S for each leaf, in a back end's memory. Any other back end ignores it. It may
/// outlive its worker, and start the relaxation of another tree of the same shape.
struct StoredIterate {
  const void* memory_space = nullptr;  ///< It is null for the host's.
  std::shared_ptr<float> matrices;
  Index order = 0;
};

/// The leaves from `first_leaf` up to the next run have the same branching rows.
struct DnnRun {
  Index first_leaf = 0;
  Lift lift;
  std::vector<kernels::Origin> origins;  ///< They are empty unless the member has a start.
};

struct DnnMember {
  double penalty;
  std::vector<DnnRun> runs;
  StoredIterate start;

  [[nodiscard]] const DnnRun& run_of(Index leaf) const {
    return *(std::ranges::upper_bound(runs, leaf, {}, &DnnRun::first_leaf) - 1);
  }
};

/// These relaxations have one shape, which covers the first stages of a worker's tree. What the
/// shape refers to must outlive the batch.
struct DnnProblems {
  kernels::DnnShape shape;
  double cost_size;  ///< It is at least every cost that is not forbidden.
  std::vector<DnnMember> members;
  /// A member with no start of its own begins at this plan's tangent, or at zero if it is empty.
  StoredPlan plan;
  bool forbids_concave_pairs = false;
  /// A back end may iterate in double all the same. Certificates always use double.
  Precision precision = Precision::fp64;
  /// If it is given, the host writes each item's packed C and first Z, on several threads at once.
  std::function<void(Index member, Index leaf, double* cost, double* state)> fill;
};

/// This says which plans to make of an iterate. The first is its mean.
struct RoundingRule {
  std::vector<Vector> first_stages;
  std::vector<Index> columns;  ///< Each later plan is this column of W.
  bool wants_leaf_variances = false;
};

struct Rounding {
  std::vector<StoredPlan> plans;
  std::vector<kernels::Variance> variances;  ///< Each stage after the first has its largest.
  Vector leaf_variances;                     ///< They are weighted.
};

/// Operations return false or nothing if the deadline cut them short. The batch is then useless.
class DnnBatch {
 public:
  virtual ~DnnBatch() = default;

  /// It reports on each member that is not retired. It must precede the first `iterate`, because it
  /// also finds the eigenvectors that iterations only refine.
  virtual bool certify(std::span<DnnReport> reports) = 0;
  virtual bool iterate(Index iterations) = 0;
  /// It certifies one member of a tree with two stages. It returns the root's totals, and then what
  /// each of these leaves has added to them. The leaves must rise.
  virtual std::optional<Vector> certify_apart(Index member, std::span<const Index> leaves) = 0;

  /// It takes effect in the next iteration.
  virtual void set_penalty(Index member, double penalty) = 0;
  /// All later iterations run in double precision.
  virtual void raise_precision() = 0;
  /// It stops work on a member, whose iterate is lost.
  virtual void retire(Index member) = 0;

  /// It returns the root's packed block of W.
  virtual std::optional<Vector> root_block(Index member) = 0;
  virtual std::optional<Rounding> round(Index member, const RoundingRule& rule) = 0;
  /// The result is empty if there is no memory for it.
  virtual StoredIterate save(Index member) = 0;
};

/// This batch is in one process. If the root has further children in others, they exchange what
/// these functions give and take: a row for each member, which is void once that retires.
class LocalDnnBatch : public DnnBatch {
 public:
  /// It does as `certify`, with the root's totals in place of the reports.
  virtual bool certify_totals(std::span<double> totals) = 0;
  /// It reads what the leaves last proposed for the root's block.
  virtual bool read_proposals(std::span<double> proposals) = 0;
  virtual bool replace_roots(std::span<const double> blocks) = 0;
};

/// A worker does these passes for its batches.
class IterateReader {
 public:
  virtual ~IterateReader() = default;

  virtual Rounding round(const kernels::IterateView& view, const RoundingRule& rule) = 0;
  virtual StoredIterate save(const kernels::IterateView& view) = 0;
};

/// One CPU core takes so many nominal nanoseconds for one iteration of one member.
inline double dnn_iteration_work(Index order, Index leaves, Precision precision) {
  return (precision == Precision::fp32 ? 0.17 : 0.3) *
         static_cast<double>(order * order * (order + 4)) * static_cast<double>(leaves + 4);
}

}  // namespace quadbound
