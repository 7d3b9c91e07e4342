#pragma once

#include "engine/convex/warm/warm_solver.hpp"
#include "engine/model/convex_form.hpp"

namespace quadbound::qcqp {

/// This is what one solve of a convex model leaves to the next of a model like it.
struct Retained {
  /// Whoever changes the model must bring this up to date, or reset it.
  std::optional<quadratic::ConvexForm> form;
  convex::WarmSolver engine;
};

}  // namespace quadbound::qcqp
