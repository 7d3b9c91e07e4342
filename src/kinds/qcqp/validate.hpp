#pragma once

#include <quadbound/qcqp.hpp>

#include "engine/global/model.hpp"

namespace quadbound::qcqp {

/// Throws an InputError that names the field at fault.
Model validate(const Problem& problem);

/// From the first array that tells.
Index count_variables(const Problem& problem);

/// The other way, with sparse arrays.
Problem to_problem(const Model& model);

}  // namespace quadbound::qcqp
