#pragma once

#include <memory>
#include <vector>

#include "backend/kernels/tree_view.hpp"

namespace quadbound {

class TreeWorker;

/// A plan has the shares of each stage's nodes (see StageView::shares).
using Plan = std::vector<Vector>;

/// This plan lies in the memory of a TreeWorker. Copies share that memory.
struct StoredPlan {
  const TreeWorker* owner = nullptr;
  std::shared_ptr<double> shares;  ///< They are laid out as StageView::shares_of says.
  /// The host has a copy of the root, and of any stages between it and the leaves. If the device
  /// fails, the leaves' best response to these is at least as good a plan.
  Plan upper;
};

inline Index shares_in(TreeView tree) {
  return tree.back().shares_of(tree.back().count);
}

}  // namespace quadbound
