#pragma once

#include <optional>

#include "engine/scenarios/tree.hpp"

namespace quadbound::scenarios {

/// On the core's box, the minimised objective's products lie above their tangent at any point by at
/// least each variable's modulus times its squared distance, less `loss`.
struct Curvature {
  Vector moduli;
  double loss = 0;
};

/// The products must be the same in all scenarios. It returns nothing unless they are convex in a
/// way that lets the kernels prove their cuts.
std::optional<Curvature> curvature_of(const Tree& tree, Values units, const Deadline& deadline);

}  // namespace quadbound::scenarios
