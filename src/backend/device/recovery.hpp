#pragma once

// These workers use the GPU, and start again on the CPU after a fault. Bounds that they have
// reported stay valid, and so the caller need not know.

#include "backend/device/placement.hpp"
#include "backend/halpern_batch.hpp"
#include "backend/tree_worker.hpp"

namespace quadbound {

using DnnLoader = std::function<std::unique_ptr<LocalDnnBatch>(const DnnProblems&)>;

std::unique_ptr<LocalDnnBatch> with_recovery(std::unique_ptr<LocalDnnBatch> on_gpu,
                                             Placement& placement, const DnnProblems& problems,
                                             DnnLoader load_on_cpu);
std::unique_ptr<ConicBatch> with_recovery(std::unique_ptr<ConicBatch> on_gpu, Placement& placement,
                                          const ConicProblems& problems, const Deadline& deadline);

std::unique_ptr<TreeWorker> make_automatic_tree(Placement& placement, TreeView tree);
std::unique_ptr<HalpernBatch> with_recovery(std::unique_ptr<HalpernBatch> on_gpu,
                                            Placement& placement, const HalpernProblems& problems,
                                            const Deadline& deadline);

}  // namespace quadbound
