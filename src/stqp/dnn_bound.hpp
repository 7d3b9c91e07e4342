#pragma once

// The two DNN relaxations of Bomze, Gabl, Maggioni and Pflug, as they define them. Each runs until
// its bound is within the gap tolerance of the relaxation's value. Both need an incumbent.

#include "stqp/context.hpp"

namespace quadbound::stqp {

/// Whether a relaxation of this shape can be solved. If not, records why in the context.
bool dnn_fits(Context& context, const kernels::DnnShape& shape, TreeView tree);

/// Their scalable bound (Theorem 5), with a block for each scenario. False if it does not fit.
bool bound_by_dnn(Context& context);

/// Burer's relaxation (their Theorem 4), with one block for all decisions of the tree.
/// False if it does not fit.
bool bound_by_full_dnn(Context& context);

}  // namespace quadbound::stqp
