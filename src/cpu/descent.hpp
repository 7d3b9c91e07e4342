#pragma once

#include "backend/backend.hpp"
#include "cpu/lane_kernels.hpp"

namespace quadbound::cpu {

/// Backend::descend on the CPU.
std::vector<double> descend(TreeView tree, std::span<Plan> plans, DescentLimits limits,
                            const LaneKernels& kernels, int threads, const Deadline& deadline);

}  // namespace quadbound::cpu
