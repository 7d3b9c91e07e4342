#pragma once

// A tree over independent parts has the product of their trees' sizes. Solved apart, they cost only
// the sum.

#include "engine/global/tree/tally.hpp"

namespace quadbound::qcqp {

/// It searches each part of the formulation that shares no row or link with the rest, other than
/// the largest, beside the tally's best point. A part whose gap closes within the budget is fixed
/// at its best values, and the constant falls by what is left of its gap. It returns their number.
Index solve_components(const Context& context, Formulation& formulation, Tally& tally,
                       double budget);

}  // namespace quadbound::qcqp
