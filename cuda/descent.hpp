#pragma once

#include <memory>

#include "backend/tree_worker.hpp"
#include "cuda/device_tree.hpp"

namespace quadbound::cuda {

/// These are the descents of TreeWorker, on plans in the GPU's memory.
class Descent {
 public:
  virtual ~Descent() = default;

  /// Only the best plan moves.
  virtual Descended run(std::span<double* const> plans, DescentLimits limits,
                        const Deadline& deadline) = 0;
  /// `root` is the host's copy of the root's shares.
  virtual void run_below_root(double* plan, std::span<double> root, double tolerance,
                              const Deadline& deadline, const RootStep& step) = 0;
};

std::unique_ptr<Descent> make_descent(Context& context, const DeviceTree& tree);

}  // namespace quadbound::cuda
