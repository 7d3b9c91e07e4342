#pragma once

// These translate between the arrays of a qcqp::Problem and the one model.

#include <quadbound/qcqp.hpp>

#include "engine/global/model.hpp"

namespace quadbound::qcqp {

/// It throws an InputError that names the field at fault.
Model validate(const Problem& problem);
/// It checks a file's model in the same way, but makes no arrays.
Model validate(Model model);

/// It throws an InputError that names the field at fault, and then leaves the model as it was. The
/// model's first rows are so many `constraints`.
void apply(const Update& update, Index constraints, Model& model);

/// The first array that tells decides.
Index count_variables(const Problem& problem);

/// It goes the other way, with sparse arrays. The rows keep their order.
Problem to_problem(const Model& model);

}  // namespace quadbound::qcqp
