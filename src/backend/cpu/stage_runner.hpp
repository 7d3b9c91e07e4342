#pragma once

#include <algorithm>
#include <memory>

#include "backend/cpu/group_sums.hpp"
#include "backend/tree_passes.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace quadbound::cpu {

/// This is the Runner of TreePasses. It uses the tree where it lies, and gives a node one thread.
class StageRunner {
 public:
  StageRunner(TreeView tree, int threads) : tree_(tree), threads_(threads) {}

  [[nodiscard]] const kernels::StageView& stage(Index d) const { return tree_[d]; }
  [[nodiscard]] const kernels::StageView* tree() const { return tree_.data(); }

  static const void* memory_space() { return nullptr; }
  template <class T>
  static std::shared_ptr<T> allocate(Index count) {
    const auto buffer = std::make_shared<Buffer>(divide_up(count * sizeof(T), sizeof(double)));
    return {buffer, reinterpret_cast<T*>(buffer->data())};
  }
  template <class T>
  static void upload(T* to, std::span<const T> from) {
    std::ranges::copy(from, to);
  }
  template <class T>
  static void download(std::span<T> to, const T* from) {
    std::copy_n(from, to.size(), to.begin());
  }

  template <class Task>
  std::shared_ptr<double> run(Index d, const PassShape& shape, const Task& task,
                              const Deadline& deadline) const {
    const kernels::StageView& nodes = tree_[d];
    const Index chunk = chunk_for(shape.operations);
    const Index parents = d > 0 ? tree_[d - 1].count : 1;
    GroupSums sums(divide_up(nodes.count, chunk), parents, shape.width);
    for_each_chunk(threads_, nodes.count, chunk, [&](Index begin, Index end) {
      if (deadline.passed()) return;
      sums.open(begin / chunk, nodes.parent[begin], nodes.parent[end - 1]);
      const Buffer scratch(shape.scratch);
      for (Index k = begin; k < end; ++k)
        task(kernels::SerialTeam{}, k, scratch.data(),
             sums.partial(begin / chunk, nodes.parent[k]));
    });
    if (deadline.reason()) return nullptr;
    std::shared_ptr<double> rows = allocate<double>(parents * shape.width);
    sums.collect([&](Index parent, const double* sum) {
      std::copy_n(sum, shape.width, rows.get() + parent * shape.width);
    });
    return rows;
  }

 private:
  TreeView tree_;
  int threads_;
};

}  // namespace quadbound::cpu
