#pragma once

#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// Burer's relaxation (Theorem 4 of Bomze, Gabl, Maggioni and Pflug), with one block for all
/// decisions of the tree. Needs an incumbent. False if it does not fit.
bool bound_by_full_dnn(Context& context);

}  // namespace quadbound::stqp
