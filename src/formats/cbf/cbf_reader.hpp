#pragma once

#include <string_view>

#include "engine/global/model.hpp"

namespace quadbound::formats {

/// It reads the Conic Benchmark Format, with linear, second-order and semidefinite cones. The lower
/// triangles of the matrix variables follow the scalar variables, row by row. Errors name the line.
qcqp::Model read_cbf(std::string_view text);

}  // namespace quadbound::formats
