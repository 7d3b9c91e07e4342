#pragma once

#include <functional>
#include <vector>

#include "backend/backend.hpp"

namespace quadbound::stqp {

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
