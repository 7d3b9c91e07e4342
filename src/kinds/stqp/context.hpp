#pragma once

#include <utility>

#include "backend/resources.hpp"
#include "engine/proof/bracket.hpp"
#include "kinds/stqp/tree_backend.hpp"

namespace quadbound::stqp {

/// One solve of one model: what the methods work with, and what they have found so far.
struct Context {
  Context(const Resources& resources, const Model& solved, const Options& chosen)
      : backend(resources.backend, solved),
        deadline(resources.deadline),
        own_deadline(solved.ranks().own_deadline(deadline)),
        threads(resources.threads),
        memory(resources.memory),
        model(solved),
        options(chosen),
        bracket(chosen, solved.units(), resources.deadline) {}

  /// Evaluates the plan on the host, and keeps it if it is the best so far.
  bool offer(Plan plan);

  /// `count`, unless the user allows fewer iterations.
  [[nodiscard]] Index capped(Index count) const {
    return std::min(count, options.iteration_limit.value_or(count));
  }

  [[nodiscard]] double to_user_units(double value) const { return value / model.units().factor; }

  TreeBackend backend;
  const Deadline& deadline;      ///< passes on all ranks at once
  const Deadline& own_deadline;  ///< for the work between two exchanges
  int threads;
  double memory;  ///< bytes, the same on all ranks
  const Model& model;
  const Options& options;
  proof::Bracket bracket;
  Plan incumbent;   ///< empty until a plan is offered
  Summary summary;  ///< collects warnings and details
};

}  // namespace quadbound::stqp
