#pragma once

#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// The default method: a point, the cheap bounds, and then every search that applies, in turns.
void solve_globally(Context& context);

/// What a solve of a part of the problem found, in the part's internal units.
struct PartResult {
  double bound;
  Plan plan;
  Index nodes;
};

/// Runs the default method on a model of its own, with the context's limits and tolerances but
/// without its progress reports. `share` is the fraction of the memory that it may use. Parts
/// are small and run side by side, so they stay on the CPU.
PartResult solve_part(const Context& context, const Model& part, double share);

}  // namespace quadbound::stqp
