#pragma once

#include "engine/solve/context.hpp"
#include "kinds/stqp/tree_backend.hpp"

namespace quadbound::stqp {

/// This is one solve of one model: what the methods work with, and what they have found so far.
struct Context : SolveContext {
  Context(const SolveContext& solve, const Model& solved)
      : SolveContext(solve),
        tree_backend(backend, solved),
        own_deadline(solved.ranks().own_deadline(deadline)),
        model(solved) {}

  /// It evaluates the plan on the host, and keeps it if it is the best so far.
  bool offer(Plan plan);

  [[nodiscard]] double to_user_units(double value) const { return value / model.units().factor; }

  TreeBackend tree_backend;
  /// This limits the work between two exchanges, whereas `deadline` passes on all ranks at once.
  const Deadline& own_deadline;
  const Model& model;
  Plan incumbent;  ///< It is empty until a plan is offered.
};

}  // namespace quadbound::stqp
