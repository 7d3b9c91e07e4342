#pragma once

#include <quadbound/adjustable.hpp>

#include "formats/json/json.hpp"

namespace quadbound::adjustable {

/// A valid problem.
Problem read_adjustable(const formats::Json& root);

}  // namespace quadbound::adjustable
