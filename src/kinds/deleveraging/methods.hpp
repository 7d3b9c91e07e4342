#pragma once

#include "core/options.hpp"
#include "engine/global/branching.hpp"

namespace quadbound::deleveraging {

/// This is branch and bound on the Lagrangian bound, whose gap is due to at most two assets at a
/// time. Each node restricts a few assets to cells. The context's model is a `formulate`d one. With
/// cross impact the bound does not converge, and branching should be forbidden.
void search_separably(qcqp::Context& context, qcqp::Branching branching);

MethodNames method_names();

}  // namespace quadbound::deleveraging
