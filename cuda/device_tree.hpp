#pragma once

#include <vector>

#include "cuda/sibling_sums.hpp"

namespace quadbound::cuda {

/// A scenario tree in a GPU's memory. Sparse blocks stay sparse.
class DeviceTree {
 public:
  /// The tree must use every matrix of its stacks.
  DeviceTree(Context& context, TreeView tree);

  [[nodiscard]] TreeView host() const { return host_; }
  [[nodiscard]] Index stages() const { return std::ssize(host_); }
  [[nodiscard]] const SumLevels& levels(Index d) const { return levels_[d]; }
  /// A view in the host's memory, whose pointers are the device's.
  [[nodiscard]] const kernels::StageView& stage(Index d) const { return stages_[d]; }
  /// The same views in the device's memory.
  [[nodiscard]] const kernels::StageView* on_device() const { return on_device_; }

 private:
  template <class T>
  const T* copy(const T* values, Index count);
  kernels::MatrixView copy(const kernels::MatrixView& stack, Index count);

  Context& context_;
  TreeView host_;
  std::vector<SumLevels> levels_;
  std::vector<DeviceArray<std::byte>> arrays_;
  std::vector<kernels::StageView> stages_;
  const kernels::StageView* on_device_ = nullptr;
};

}  // namespace quadbound::cuda
