#pragma once

#include <quadbound/wclo.hpp>

#include "formats/json/json.hpp"

namespace quadbound::wclo {

/// A valid problem.
Problem read_wclo(const formats::Json& root);

}  // namespace quadbound::wclo
