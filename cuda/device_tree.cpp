#include "cuda/device_tree.hpp"

namespace quadbound::cuda {

template <class T>
const T* DeviceTree::copy(const T* values, Index count) {
  if (values == nullptr) return nullptr;
  if constexpr (std::is_same_v<T, double>) {
    if (const double* const callers = context_.lent(values)) return callers;
  }
  arrays_.emplace_back(context_, std::as_bytes(std::span(values, count)));
  return reinterpret_cast<const T*>(arrays_.back().data());
}

kernels::MatrixView DeviceTree::copy(const kernels::MatrixView& stack, Index count) {
  const Index rows = count * stack.rows;
  const Index entries = stack.is_sparse() ? stack.row_start[rows] : rows * stack.columns;
  return {stack.rows, stack.columns, copy(stack.values, entries), copy(stack.row_start, rows + 1),
          copy(stack.column_index, entries)};
}

DeviceTree::DeviceTree(Context& context, TreeView tree)
    : context_(context), host_(tree), stages_(tree.size()) {
  for (std::size_t d = 0; d < tree.size(); ++d) {
    const kernels::StageView& host = tree[d];
    kernels::StageView& stage = stages_[d];
    levels_.emplace_back(context, host);
    // Copying the whole would also upload whatever its padding holds.
    stage.count = host.count;
    stage.size = host.size;
    stage.above = host.above;
    stage.is_last = host.is_last;
    stage.largest = host.largest;
    stage.first_share = host.first_share;
    stage.parent = copy(host.parent, host.count);
    stage.first_child = copy(host.first_child, host.count + 1);
    stage.weight = copy(host.weight, host.count);
    stage.couplings = copy(host.couplings, host.count);
    stage.curvatures = copy(host.curvatures, host.count);
    stage.linears = copy(host.linears, host.count * host.size);
    stage.source = copy(host.source, host.count);
    stage.factor = copy(host.factor, host.count);
    const auto records = [&](Index stride, Index width) {
      return (host.count - 1) * stride + width;
    };
    kernels::LimitsView& limits = stage.limits = host.limits;
    limits.bounds = copy(limits.bounds, records(limits.bounds_stride, 2 * host.size));
    limits.matrix =
        copy(limits.matrix, records(limits.matrix_stride, limits.rows * (host.above + host.size)));
    limits.sides = copy(limits.sides, records(limits.sides_stride, 2 * limits.rows));
  }
  on_device_ = copy(stages_.data(), std::ssize(stages_));
}

}  // namespace quadbound::cuda
