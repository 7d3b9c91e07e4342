#pragma once

// These relax the model as it is written, with no presolve.

#include "engine/global/context.hpp"

namespace quadbound::qcqp {

/// It solves the relaxation with only its envelopes, and perhaps the RLT rows, and offers the
/// bound.
void bound_by_envelopes(Context& context, bool uses_rlt);

/// It replaces infinite bounds in the context's box, where the relaxation has finite ones.
void derive_missing_bounds(Context& context);

}  // namespace quadbound::qcqp
