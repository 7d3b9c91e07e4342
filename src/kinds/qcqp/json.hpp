#pragma once

#include <quadbound/qcqp.hpp>

#include "formats/json/json.hpp"

namespace quadbound::qcqp {

/// A valid problem.
Problem read_qcqp(const formats::Json& root);

}  // namespace quadbound::qcqp
