#pragma once

#include <memory>

#include "backend/backend.hpp"
#include "backend/cpu/lane_kernels.hpp"

namespace quadbound::cpu {

double dnn_batch_bytes(const kernels::DnnShape& shape, TreeView tree, Index members, int lanes);

/// Null if the deadline passes while loading.
std::unique_ptr<LocalDnnBatch> load_dnn_batch(DnnProblems problems, const DnnKernels& kernels,
                                              int threads, const Deadline& deadline);

}  // namespace quadbound::cpu
