#pragma once

// This file joins the back ends of the ranks that share a scenario tree. Each works on its own
// leaves, and what they send to the root is summed over the ranks. The root's own steps run on the
// host, so that ranks with different devices still agree on it to the bit.

#include <memory>

#include "kinds/stqp/model.hpp"

namespace quadbound::stqp {

/// This gives the methods a back end for the whole tree. Every call is collective if the model is
/// shared, and answers alike on all ranks. Both arguments must outlive it.
class TreeBackend {
 public:
  TreeBackend(Backend& local, const Model& model) : local_(local), model_(model) {}

  [[nodiscard]] double speed() const;
  [[nodiscard]] double dnn_bytes(const kernels::DnnShape& shape, TreeView tree,
                                 Index members) const;
  [[nodiscard]] Index dnn_batch_size(const kernels::DnnShape& shape) const;
  std::unique_ptr<DnnBatch> load(const DnnProblems& problems, const Deadline& deadline);
  Descended descend(std::span<Plan> plans, DescentLimits limits, const Deadline& deadline);

 private:
  double descend_together(Plan& plan, DescentLimits limits, const Deadline& deadline);

  Backend& local_;
  const Model& model_;
  std::unique_ptr<Descent> descent_;  // It is made on first use.
};

}  // namespace quadbound::stqp
