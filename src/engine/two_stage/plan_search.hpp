#pragma once

// One tree over the integers of z, whose nodes share a master that grows. Cbc proposes plans at the
// root. The bounds are the tree's own, because Cbc's cannot be checked.

#include "core/methods.hpp"
#include "engine/two_stage/separation.hpp"

namespace quadbound::two_stage {

/// Under Command::bound it ends before the first branching, and values no plan.
void search_plans(Planning& planning, Master& master, Separation& separation);

}  // namespace quadbound::two_stage
