#pragma once

// The costs and first iterates of the items of a DNN relaxation. Matrices are packed.

#include <functional>
#include <memory>
#include <vector>

#include "backend/backend.hpp"
#include "kinds/stqp/dnn_layout.hpp"

namespace quadbound::stqp {

/// It adds a node's B, C and c, times `scale`, to a lifted cost. Its decisions start at coordinate
/// `first`; `above[j]` is the coordinate of decision j above it. The first `unit` coordinates sum
/// to 1, which turns the linear term into a quadratic one.
void add_node_cost(const StageView& stage, Index node, double scale, Index first,
                   const Index* above, Index unit, double* cost);

void fill_cost(const Model& model, const DnnLayout& layout, Index leaf, double* cost);

/// Moving mass between two decisions of one node changes nothing else. So where the objective is
/// not strictly convex along that move, a minimiser with least support uses at most one of the two.
void forbid_concave_pairs(const Model& model, const DnnLayout& layout, double* cost);

/// This is the iterate for W = zeta zeta' at the plan, and the dual that the objective's tangent
/// there suggests. For a convex problem and an optimal plan, this is the relaxation's solution.
void fill_tangent_start(const Model& model, const DnnLayout& layout, const Plan& plan, Index leaf,
                        const double* cost, double penalty, double* state);

/// This is the iterate at which a relaxation stopped, for its children to start from.
class WarmStart {
 public:
  WarmStart(const Model& model, DnnLayout layout, const DnnIterate& iterate, int threads);

  /// The rank that has the most leaves takes so many.
  static double bytes(const Model& model, const DnnLayout& layout);
  [[nodiscard]] double bytes() const { return bytes_; }

  /// Carries it over to a layout with at least the slots in use. `rows` are those on the path.
  void fill(const DnnLayout& layout, const std::vector<Row>& rows, Index leaf, double penalty,
            double* state) const;

 private:
  DnnLayout layout_;
  double bytes_;
  std::vector<float> data_;  // This is w and S for each leaf.
};

/// Above this order, one eigenproblem would hold up the deadline.
inline constexpr Index largest_dnn_order = 400;

inline constexpr double first_penalty = 2;

/// This is one member of a batch, each time that it has been certified.
struct DnnCheckpoint {
  Index member;
  Index iteration;
  Index recent_iterations;  ///< So many have run since the last checkpoint.
  DnnReport report;
  double best_bound;  ///< It is the best of all its checkpoints.
  double penalty;

  /// It gives a first-order guess at the distance of `report.estimate` from the relaxation's value.
  [[nodiscard]] double estimate_error() const { return report.residual * report.dual_size; }
  [[nodiscard]] bool has_failed() const { return report.bound == -infinity; }
};

/// Iterates and adapts the penalties until `is_done` has said so of each member, or the deadline
/// passes. No checkpoint comes later than `limit`, at which `is_done` must say so.
void iterate_until(DnnBatch& batch, std::vector<double> penalties, Index limit,
                   const std::function<bool(const DnnCheckpoint&)>& is_done);

}  // namespace quadbound::stqp
