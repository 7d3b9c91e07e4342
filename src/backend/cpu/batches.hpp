#pragma once

// The CPU back end hands out these workers.

#include <memory>

#include "backend/backend.hpp"
#include "backend/cpu/lane_kernels.hpp"
#include "backend/row_scan.hpp"

namespace quadbound::cpu {

std::unique_ptr<Descent> make_descent(TreeView tree, const LaneKernels& kernels, int threads);

double dnn_batch_bytes(const kernels::DnnShape& shape, TreeView tree, Index members, int lanes);

/// It returns null if the deadline passes while loading.
std::unique_ptr<LocalDnnBatch> load_dnn_batch(DnnProblems problems, const DnnKernels& kernels,
                                              int threads, const Deadline& deadline);

std::unique_ptr<ConicBatch> load_conic_batch(const ConicProblems& problems,
                                             const LaneKernels& kernels, int threads,
                                             const Deadline& deadline);

std::unique_ptr<RowScanner> make_row_scanner(const RowSystem& system, const LaneKernels& kernels,
                                             int threads);

}  // namespace quadbound::cpu
