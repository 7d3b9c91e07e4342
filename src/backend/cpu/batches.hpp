#pragma once

// The CPU back end hands out these workers.

#include <memory>

#include "backend/backend.hpp"
#include "backend/cpu/lane_kernels.hpp"
#include "backend/halpern_batch.hpp"
#include "backend/row_scan.hpp"

namespace quadbound::cpu {

std::unique_ptr<TreeWorker> make_tree_worker(TreeView tree, const LaneKernels& kernels,
                                             int threads);

/// It returns the DNN kernels that suit so many items of this order.
const DnnKernels& dnn_kernels_for(const LaneKernels& kernels, Index order, Index items);
double dnn_batch_bytes(const kernels::DnnShape& shape, TreeView tree, Index members, int lanes);

std::unique_ptr<ConicBatch> load_conic_batch(const ConicProblems& problems,
                                             const LaneKernels& kernels, int threads,
                                             const Deadline& deadline);

std::unique_ptr<HalpernBatch> load_halpern_batch(const HalpernProblems& problems,
                                                 const LaneKernels& kernels, int threads,
                                                 const Deadline& deadline);

std::unique_ptr<RowScanner> make_row_scanner(const RowSystem& system, const LaneKernels& kernels,
                                             int threads);

std::unique_ptr<RecourseBatch> load_recourse_batch(const RecourseProblems& problems, int threads);

}  // namespace quadbound::cpu
