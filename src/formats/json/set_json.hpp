#pragma once

#include <quadbound/uncertainty.hpp>

#include "formats/json/json.hpp"

namespace quadbound::formats {

uncertainty::Norm read_matrix_norm(const Json& value);

/// A ball with no shape of its own has these rows and columns.
uncertainty::Set read_set(const Json& value, Index rows, Index columns);

}  // namespace quadbound::formats
