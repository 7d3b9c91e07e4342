#pragma once

// Batches on the GPU that start again on the CPU after a fault. Bounds that they have reported stay
// valid, and so the caller need not know.

#include "backend/device/placement.hpp"

namespace quadbound {

std::unique_ptr<LocalDnnBatch> with_recovery(std::unique_ptr<LocalDnnBatch> on_gpu,
                                             Placement& placement, const DnnProblems& problems,
                                             const Deadline& deadline);
std::unique_ptr<ConicBatch> with_recovery(std::unique_ptr<ConicBatch> on_gpu, Placement& placement,
                                          const ConicProblems& problems, const Deadline& deadline);

}  // namespace quadbound
