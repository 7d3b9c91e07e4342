#pragma once

// The Frank-Wolfe method whose sweep costs O(S); see kernels/frank_wolfe.hpp.

#include <vector>

#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// Descends from all plans in one batch and offers the best. True if the incumbent improved.
bool improve(Context& context, std::vector<Plan> plans);
bool improve(Context& context, Plan plan);

enum class Effort { brief, thorough };

/// Descends from the incumbent, if there is one, and from `options.starts` seeded points; by
/// default, from as many as the effort allows. Always leaves an incumbent.
void search_locally(Context& context, Effort effort);

}  // namespace quadbound::stqp
