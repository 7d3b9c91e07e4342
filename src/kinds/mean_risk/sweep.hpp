#pragma once

// With a diagonal Q, the variance of a 0-1 point is linear. Each line of the frontier is then the
// optimum of a linear problem, which a graph's own algorithm or the general solver finds.

#include "engine/search/search.hpp"
#include "kinds/mean_risk/search.hpp"

namespace quadbound::mean_risk {

/// These three are for a binary model.
bool can_sweep(const Model& model);
/// It says whether the linear problems are quicker than one search of the whole.
bool does_sweep_pay(const Model& model);
std::unique_ptr<search::Search> make_sweep(Context& context);

}  // namespace quadbound::mean_risk
