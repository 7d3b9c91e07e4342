#pragma once

#include <memory>

#include "backend/gpu_module.hpp"
#include "cuda/context.hpp"

namespace quadbound::cuda {

/// It copies the tree to the GPU, where it stays for all jobs.
std::unique_ptr<TreeWorker> make_tree_worker(Context& context, TreeView tree, HostLoop host_loop);

}  // namespace quadbound::cuda
