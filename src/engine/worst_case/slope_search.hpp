#pragma once

// Branch and bound on the slopes. With boxes it is the paper's SCOBB or, for a cube, its FBB.

#include "engine/worst_case/context.hpp"

namespace quadbound::worst_case {

enum class Regions {
  boxes,  ///< or cones, where boxes would be unbounded or slow
  cones,
};

enum class Branching { allowed, forbidden };

void search_slopes(Context& context, Regions regions, Branching branching);

}  // namespace quadbound::worst_case
