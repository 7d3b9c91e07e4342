#pragma once

#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// The vertex bound of section 3.2 of Bomze, Gabl, Maggioni and Pflug: the best point at which all
/// scenarios give their mass to the same decision. Each choice of that decision, in any stage, is
/// a deterministic problem in the first stage. With no scenarios, it is the best vertex.
void search_common_recourse(Context& context);

}  // namespace quadbound::stqp
