#pragma once

#include <memory>

#include "backend/gpu_module.hpp"
#include "cuda/context.hpp"

namespace quadbound::cuda {

double dnn_batch_bytes(const Context& context, const kernels::DnnShape& shape, TreeView tree,
                       Index members);

/// Null if the deadline passes while loading.
std::unique_ptr<LocalDnnBatch> load_dnn_batch(Context& context, const DnnProblems& problems,
                                              const HostLoop& host_loop, const Deadline& deadline);

}  // namespace quadbound::cuda
