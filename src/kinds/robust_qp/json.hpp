#pragma once

#include <quadbound/robust_qp.hpp>

#include "formats/json/json.hpp"

namespace quadbound::robust_qp {

/// A valid problem.
Problem read_robust_qp(const formats::Json& root);

}  // namespace quadbound::robust_qp
