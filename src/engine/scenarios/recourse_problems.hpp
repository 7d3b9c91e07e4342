#pragma once

#include "engine/scenarios/scenario_solver.hpp"

namespace quadbound::scenarios {

struct ScaledRecourse {
  RecourseProblems problems;
  double cost_factor;  ///< The kernels' costs are this power of two times the minimised ones.
};

/// It restates a tree of two stages for the kernels, and refers to the tree's changes.
ScaledRecourse scale_recourse(const Tree& tree, const RecourseTraits& traits);

}  // namespace quadbound::scenarios
