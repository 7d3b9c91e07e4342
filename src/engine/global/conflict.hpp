#pragma once

#include <quadbound/conflict.hpp>
#include <quadbound/options.hpp>

#include "engine/global/model.hpp"

namespace quadbound::qcqp {

/// This is a deletion filter: a requirement leaves only when the rest is proven infeasible without
/// it. So the conflict is a true one wherever a limit stops the filter.
Conflict find_conflict(const Model& model, const Options& options);

}  // namespace quadbound::qcqp
