#pragma once

// This gives a model that a method has made to the global solver.

#include "engine/scenarios/context.hpp"

namespace quadbound::scenarios {

struct InnerLimits {
  double tolerance = 0;  ///< This absolute gap is small enough.
  Index nodes = 1;
};

/// These figures are of a minimised model, and are infinite where nothing is known.
struct InnerResult {
  Point x;
  double value = infinity;
  double bound = -infinity;  ///< It is infinite if the model is proven infeasible.
  bool is_doubtful = false;
  bool is_unbounded = false;
  std::optional<Duals> duals;
};

/// It runs on one thread of the CPU, so that several can run side by side.
InnerResult solve_inner(const Context& context, const Deadline& deadline, const Model& model,
                        InnerLimits limits);

/// It makes the first variables range over this box.
void confine(Model& model, const Ranges& box);
Ranges ranges_at(Values x);
Model relaxed(Model model);
Model minimised(Model model);

/// It moves each cost a little away from its variable's infinite bound. A program whose optimum
/// lies along a ray then stays bounded, although the costs were rounded.
void lean_inwards(Vector& costs, const Ranges& box, Values units);

}  // namespace quadbound::scenarios
