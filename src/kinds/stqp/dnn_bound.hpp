#pragma once

#include <functional>
#include <vector>

#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// Whether a relaxation of this shape can be solved. If not, records why in the context.
bool dnn_fits(Context& context, const kernels::DnnShape& shape, TreeView tree);

/// Iterates on one relaxation until its bound is within the gap tolerance of its value. `round`
/// gives the rounded point, and perhaps others to descend from.
void solve_relaxation(Context& context, const DnnProblems& problems,
                      const std::function<std::vector<Plan>(const DnnIterate&)>& round);

/// The scalable bound of Bomze, Gabl, Maggioni and Pflug (Theorem 5), with a block for each
/// scenario. Needs an incumbent. False if it does not fit.
bool bound_by_dnn(Context& context);

}  // namespace quadbound::stqp
