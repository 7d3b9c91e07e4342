#pragma once

// This file steers a batch of DNN relaxations: their penalties, their precision and when to look.

#include <functional>

#include "kinds/stqp/context.hpp"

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
  Precision precision = Precision::fp64;  ///< The recent iterations were asked to use it.
  double drift = infinity;  ///< The estimate would move so far in as many iterations again.

  /// It gives a first-order guess at the distance of `report.estimate` from the relaxation's value.
  [[nodiscard]] double estimate_error() const { return report.residual * report.dual_size; }
  [[nodiscard]] bool has_failed() const { return report.bound == -infinity; }
};

/// It returns single precision unless the gap is too fine for it.
Precision first_precision(const Context& context);

/// It iterates and adapts the penalties until `is_done` has said so of each member, or the deadline
/// passes. No checkpoint comes later than `limit`, at which `is_done` must say so.
void iterate_until(DnnBatch& batch, const DnnProblems& problems, Index limit,
                   const std::function<bool(const DnnCheckpoint&)>& is_done);

}  // namespace quadbound::stqp
