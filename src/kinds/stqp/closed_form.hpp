#pragma once

// Bounds (6) to (8) of Bomze, Gabl, Maggioni and Pflug on each path's own problem, in one pass
// over the stored entries. Their weighted sums bound the wait-and-see value, and so the optimum.

#include <vector>

#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

struct ClosedFormBounds {
  double least_entry = 0;  ///< (6)
  double nesterov = 0;     ///< (7)
  double harmonic = 0;     ///< (8), which is at least the other two
};

/// For the whole model, rounding allowed for. If `of_leaves` is given, it receives bound (8) for
/// each leaf, with no such allowance.
ClosedFormBounds closed_form_bounds(const Model& model, int threads,
                                    std::vector<double>* of_leaves = nullptr);

/// Offers the best of the three bounds, and records them as details.
void bound_in_closed_form(Context& context);

}  // namespace quadbound::stqp
