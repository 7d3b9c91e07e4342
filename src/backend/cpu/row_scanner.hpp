#pragma once

#include <memory>

#include "backend/row_scan.hpp"
#include "cpu/lane_kernels.hpp"

namespace quadbound::cpu {

std::unique_ptr<RowScanner> make_row_scanner(const RowSystem& system, const LaneKernels& kernels,
                                             int threads);

}  // namespace quadbound::cpu
