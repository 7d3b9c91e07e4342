#pragma once

// An audit follows a known optimal point, the witness, and checks that no step loses it. Points
// above the ceiling may be dropped, so it ends when the search has found one as good.

#include "engine/global/formulation/formulation.hpp"

namespace quadbound::qcqp {

/// It says whether there is a witness, in the box and clearly below the ceiling.
bool holds_witness(const Formulation& formulation, const Box& box, double ceiling);

bool keeps_witness(const Formulation& formulation, const Box& box);
bool keeps_witness(const Formulation& formulation, const LinearRow& row);
/// It checks the whole formulation, in which the witness must cost no more than `value`.
bool keeps_witness(const Formulation& formulation, double value);
/// It checks a bound on a box that holds the witness.
bool is_below_witness(const Formulation& formulation, double bound);

}  // namespace quadbound::qcqp
