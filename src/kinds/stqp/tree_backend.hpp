#pragma once

// This file joins the back ends of the ranks that share a scenario tree. Each works on its own
// leaves, and what they send to the root is summed over the ranks. The root's own steps run on the
// host, so that ranks with different devices still agree on it to the bit.

#include <memory>

#include "backend/tree_worker.hpp"
#include "kinds/stqp/model.hpp"

namespace quadbound::stqp {

/// This is the objective at a plan, and the least value of its tangent there.
struct Tangent {
  double value;
  double least;
};

/// It gives all ranks the same answers. For a process alone it only passes the calls on.
class TreeBackend {
 public:
  TreeBackend(Backend& local, const Model& model) : local_(local), model_(model) {}

  [[nodiscard]] double speed(Precision precision) const;
  [[nodiscard]] double dnn_bytes(const kernels::DnnShape& shape, TreeView tree,
                                 Index members) const;
  [[nodiscard]] Index dnn_batch_size(const kernels::DnnShape& shape) const;

  std::unique_ptr<DnnBatch> load(const DnnProblems& problems, const Deadline& deadline);
  Descended descend(std::span<StoredPlan> plans, DescentLimits limits, const Deadline& deadline);
  Tangent tangent_at(const StoredPlan& plan);

  /// It covers this rank's own scenarios, and is made on first use.
  TreeWorker& worker();

 private:
  double descend_together(StoredPlan& plan, DescentLimits limits, const Deadline& deadline);

  Backend& local_;
  const Model& model_;
  std::unique_ptr<TreeWorker> worker_;
};

}  // namespace quadbound::stqp
