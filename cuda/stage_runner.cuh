#pragma once

#include "backend/tree_passes.hpp"
#include "cuda/device_tree.hpp"
#include "cuda/launch.cuh"

namespace quadbound::cuda {

/// It gives nodes `first` and on their scratch, and a row of sums that starts at zero.
template <class Task>
struct ForNodes {
  Task task;
  Index first;
  double* scratch;
  Index scratch_size;
  double* rows;
  Index width;

  template <class Team>
  __device__ void operator()(const Team& team, Index i, double* /*shared*/) const {
    double* const row = rows + (first + i) * width;
    kernels::set_to_zero(team, width, row);
    task(team, first + i, scratch + i * scratch_size, row);
  }
};

/// This is the Runner of TreePasses. It copies the tree to the GPU, and gives a node a team.
class StageRunner {
 public:
  StageRunner(TreeView tree, Context& context) : context_(context), tree_(context, tree) {}

  [[nodiscard]] const DeviceTree& device_tree() const { return tree_; }
  [[nodiscard]] const kernels::StageView& stage(Index d) const { return tree_.stage(d); }
  [[nodiscard]] const kernels::StageView* tree() const { return tree_.on_device(); }

  [[nodiscard]] const void* memory_space() const { return &context_; }
  template <class T>
  std::shared_ptr<T> allocate(Index count) {
    context_.activate();
    const auto array = std::make_shared<DeviceArray<T>>(context_, std::max<Index>(count, 1));
    return {array, array->data()};
  }
  template <class T>
  void upload(T* to, std::span<const T> from) {
    context_.activate();
    context_.upload(to, from.data(), from.size_bytes());
  }
  template <class T>
  void download(std::span<T> to, const T* from) {
    context_.activate();
    context_.download(to.data(), from, to.size_bytes());
  }

  template <class Task>
  std::shared_ptr<double> run(Index d, const PassShape& shape, const Task& task,
                              const Deadline& deadline) {
    const Index count = stage(d).count;
    std::shared_ptr<double> sums = allocate<double>((d > 0 ? stage(d - 1).count : 1) * shape.width);
    const DeviceArray<double> rows(context_, count * shape.width);
    const Index wave = std::min(count, nodes_at_once(shape));
    const DeviceArray<double> scratch(context_, wave * shape.scratch);
    for (Index first = 0; first < count; first += wave) {
      if (first > 0) context_.synchronize();
      if (deadline.passed()) return nullptr;
      launch_teams(
          context_, std::min(wave, count - first), team_for(shape.length),
          ForNodes<Task>{task, first, scratch.data(), shape.scratch, rows.data(), shape.width});
    }
    SiblingSums(context_, tree_.levels(d), shape.width)
        .run({rows.data(), shape.width, 0}, {sums.get(), shape.width, 0}, 1, shape.width);
    return sums;
  }

 private:
  [[nodiscard]] Index nodes_at_once(const PassShape& shape) const {
    constexpr double most_scratch_bytes = 1 << 28;
    constexpr Index operations_between_looks = Index{1} << 32;  // A slow GPU takes 0.1 s for them.
    const double bytes = std::min(most_scratch_bytes, context_.spare_bytes() / 2);
    const Index fitting = static_cast<Index>(bytes) / (sizeof(double) * (shape.scratch + 1));
    return std::max<Index>(1, std::min(fitting, operations_between_looks / (shape.operations + 1)));
  }

  Context& context_;
  DeviceTree tree_;
};

}  // namespace quadbound::cuda
