#pragma once

#include <memory>

#include "backend/gpu_module.hpp"
#include "cuda/context.hpp"

namespace quadbound::cuda {

std::unique_ptr<ConicBatch> load_conic_batch(Context& context, const ConicProblems& problems,
                                             const HostLoop& host_loop, const Deadline& deadline);

}  // namespace quadbound::cuda
