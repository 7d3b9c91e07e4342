#pragma once

// This file judges a point on the user's own rows. The point is in the user's units.

#include "kinds/mean_risk/model.hpp"

namespace quadbound::mean_risk {

/// It is as in Evaluation, with the oracle's and the graph's cuts. The model must not be scaled.
double violation_at(const Model& model, const Vector& given);

/// It says whether a point of the scaled model, whose integers are whole, breaks a row of A or Aeq
/// by more than its continuous variables explain. The search's tolerance, which is relative to a
/// row's length, misses that where an integer has a large coefficient.
bool breaks_row(const Model& model, Values scaled_x);

/// It tells if an equation of integers with whole coefficients has a side that they cannot reach.
bool has_unreachable_side(const Model& model);

}  // namespace quadbound::mean_risk
