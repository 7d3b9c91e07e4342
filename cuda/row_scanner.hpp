#pragma once

#include <memory>

#include "backend/row_scan.hpp"
#include "cuda/context.hpp"

namespace quadbound::cuda {

/// The rows stay on the device. cuBLAS or cuSPARSE multiplies them with many points at once.
std::unique_ptr<RowScanner> make_row_scanner(Context& context, const RowSystem& system);

}  // namespace quadbound::cuda
