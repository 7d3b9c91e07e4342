#pragma once

#include <quadbound/qcqp.hpp>

#include "formats/json/json.hpp"

namespace quadbound::formats {

/// It reads the keys of the kind qcqp, and leaves the problem to be validated.
qcqp::Problem read_qcqp(const Json& root);

}  // namespace quadbound::formats
