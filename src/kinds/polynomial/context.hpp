#pragma once

#include "engine/solve/context.hpp"
#include "kinds/polynomial/model.hpp"

namespace quadbound::polynomial {

/// This is a feasible point and its minimised value, or none.
struct Candidate {
  Point x;
  double value = infinity;
  double work = 0;  ///< It took this many nominal nanoseconds.

  void keep_better(Candidate other) {
    other.work = work += other.work;
    if (other.value < value) *this = std::move(other);
  }
};

/// This is one solve: what the methods work with, and what they have found so far. Several threads
/// may use its const members at once.
struct Context : SolveContext {
  Context(const SolveContext& solve, const Model& solved) : SolveContext(solve), model(solved) {}

  /// The point must be in the box. It is repaired if it would be the best, and else only judged.
  [[nodiscard]] Candidate assess(Point x) const;
  void offer(Candidate candidate);
  void find_scale_if_needed();

  const Model& model;
  Point incumbent;  ///< It is empty until a point is offered.
  bool is_searching = false;
  /// These are found when the value first comes near zero.
  std::optional<double> scale;
  std::optional<Index> nodes_at_zero;
};

}  // namespace quadbound::polynomial
