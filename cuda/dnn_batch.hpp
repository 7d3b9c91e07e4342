#pragma once

#include <memory>

#include "backend/dnn_batch.hpp"
#include "backend/gpu_module.hpp"
#include "cuda/device_tree.hpp"

namespace quadbound::cuda {

double dnn_batch_bytes(const Context& context, const kernels::DnnShape& shape, TreeView tree,
                       Index members);

/// A batch uses these parts of its worker.
struct BatchHome {
  Context& context;
  const DeviceTree& tree;
  IterateReader& reader;
  const HostLoop& host_loop;
};

/// It returns null if the deadline passes while loading.
std::unique_ptr<LocalDnnBatch> load_dnn_batch(const BatchHome& home, const DnnProblems& problems,
                                              const Deadline& deadline);

}  // namespace quadbound::cuda
