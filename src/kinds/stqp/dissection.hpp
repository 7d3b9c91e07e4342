#pragma once

#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// The chain of bounds of section 4.3 of Bomze, Gabl, Maggioni and Pflug. Its first level solves
/// each scenario alone (wait and see). Each further level joins `options.group_size` groups of the
/// one before, at random, until one group is left or `levels` are done. Each group is solved by the
/// default method, and counts with its proven bound.
void bound_by_dissection(Context& context, Index levels);

}  // namespace quadbound::stqp
