#pragma once

#include <vector>

#include "backend/backend.hpp"
#include "cuda/device_array.hpp"

namespace quadbound::cuda {

/// A scenario tree in a GPU's memory. Sparse blocks stay sparse.
class DeviceTree {
 public:
  enum class Contents { structure, structure_and_blocks };

  /// With blocks, the tree must use every matrix of its stacks.
  DeviceTree(Context& context, TreeView tree, Contents contents);

  /// A view in the host's memory, whose pointers are the device's.
  [[nodiscard]] const kernels::StageView& stage(Index d) const { return stages_[d]; }
  /// The same views in the device's memory.
  [[nodiscard]] const kernels::StageView* on_device() const { return on_device_; }

 private:
  template <class T>
  const T* copy(const T* values, Index count);
  kernels::MatrixView copy(const kernels::MatrixView& stack, Index count);

  Context& context_;
  std::vector<DeviceArray<std::byte>> arrays_;
  std::vector<kernels::StageView> stages_;
  const kernels::StageView* on_device_ = nullptr;
};

}  // namespace quadbound::cuda
