#pragma once

#include <utility>

#include "backend/resources.hpp"
#include "stqp/model.hpp"
#include "tree/bracket.hpp"

namespace quadbound::stqp {

/// One solve of one model: what the methods work with, and what they have found so far.
struct Context : Resources {
  Context(const Resources& resources, const Model& solved, const Options& chosen)
      : Resources(resources),
        model(solved),
        options(chosen),
        bracket(chosen, solved.units(), resources.deadline) {}

  /// Evaluates the plan on the host, and keeps it if it is the best so far.
  bool offer(Plan plan);

  /// Backend::descent_on for the model, made on first use.
  Descent& descent();

  /// `count`, unless the user allows fewer iterations.
  [[nodiscard]] Index capped(Index count) const {
    return std::min(count, options.iteration_limit.value_or(count));
  }

  [[nodiscard]] double to_user_units(double value) const { return value / model.units().factor; }

  const Model& model;
  const Options& options;
  tree::Bracket bracket;
  Plan incumbent;   ///< empty until a plan is offered
  Summary summary;  ///< collects warnings and details

 private:
  std::unique_ptr<Descent> descent_;
};

}  // namespace quadbound::stqp
