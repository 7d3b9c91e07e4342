#pragma once

#include <memory>

#include "backend/backend.hpp"
#include "backend/cpu/lane_kernels.hpp"

namespace quadbound::cpu {

std::unique_ptr<ConicBatch> load_conic_batch(const ConicProblems& problems,
                                             const LaneKernels& kernels, int threads,
                                             const Deadline& deadline);

}  // namespace quadbound::cpu
