#pragma once

#include <memory>

#include "backend/cpu/lane_kernels.hpp"
#include "backend/row_scan.hpp"

namespace quadbound::cpu {

std::unique_ptr<RowScanner> make_row_scanner(const RowSystem& system, const LaneKernels& kernels,
                                             int threads);

}  // namespace quadbound::cpu
