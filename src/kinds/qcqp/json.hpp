#pragma once

#include <quadbound/qcqp.hpp>

#include "io/json.hpp"

namespace quadbound::io {

/// A valid problem.
qcqp::Problem read_qcqp(const Json& root);

}  // namespace quadbound::io
