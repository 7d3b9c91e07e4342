#pragma once

#include <vector>

#include "engine/convex/simplex/simplex.hpp"
#include "kinds/deleveraging/lagrangian.hpp"

namespace quadbound::deleveraging {

struct DualLimits {
  Index iterations;
  double tolerance;
  double cutoff = infinity;
  /// It also stops when what it can still gain is below this share of its distance from the cutoff.
  double give_up_share = 0;
};

struct DualSolution {
  double bound = -infinity;
  Multipliers best{1, 0, 0};
  /// The mix of these multipliers' minimisers meets the limits on average.
  std::vector<Multipliers> binding;
  std::vector<double> weights;
  Index iterations = 0;
};

/// This is Yin's Algorithm 1, Kelley's method on the dual. It begins with the cuts at `hints`.
DualSolution maximise_dual(const Lagrangian& lagrangian, const Cells& cells,
                           const std::vector<Multipliers>& hints, const DualLimits& limits,
                           lp::Simplex& simplex);

}  // namespace quadbound::deleveraging
