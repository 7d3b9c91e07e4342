#pragma once

#include "backend/backend.hpp"
#include "backend/cpu/lane_kernels.hpp"

namespace quadbound::cpu {

std::unique_ptr<Descent> make_descent(TreeView tree, const LaneKernels& kernels, int threads);

}  // namespace quadbound::cpu
