#include "cuda/launch.cuh"
#include "cuda/sibling_sums.hpp"

namespace quadbound::cuda {
namespace {

constexpr Index fan_in = 32;

/// A thread for each column of each sum, so that neighbouring threads read neighbouring numbers.
struct AddRows {
  const double* rows;
  const Index* starts;
  double* sums;
  Index inputs;
  Index outputs;
  Index width;
  Index sum_stride;

  __device__ void operator()(Index i) const {
    const Index column = i % width;
    const Index output = i / width % outputs;
    const Index copy = i / width / outputs;
    double sum = 0;
    for (Index row = starts[output]; row < starts[output + 1]; ++row) {
      sum += rows[(copy * inputs + row) * width + column];
    }
    sums[(copy * outputs + output) * sum_stride + column] = sum;
  }
};

}  // namespace

SiblingSums::SiblingSums(Context& context, const kernels::StageView& stage, Index most_copies,
                         Index most_width)
    : context_(context) {
  std::vector<Index> parents(stage.parent, stage.parent + stage.count);  // of the level's inputs
  for (bool is_last = false; !is_last;) {
    std::vector<Index> starts;
    std::vector<Index> next_parents;
    for (Index k = 0; k < std::ssize(parents); ++k) {
      if (k > 0 && parents[k] == parents[k - 1] && k - starts.back() < fan_in) continue;
      starts.push_back(k);
      next_parents.push_back(parents[k]);
    }
    const Index outputs = std::ssize(starts);
    starts.push_back(std::ssize(parents));
    is_last = outputs == parents.back() + 1;
    levels_.push_back(
        {std::ssize(parents), DeviceArray<Index>(context, starts),
         DeviceArray<double>(context, is_last ? 0 : most_copies * outputs * most_width)});
    parents = std::move(next_parents);
  }
}

void SiblingSums::run(const double* rows, Index copies, Index width, double* sums,
                      Index sum_stride) const {
  for (const Level& level : levels_) {
    const bool is_last = &level == &levels_.back();
    const Index outputs = level.starts.size() - 1;
    launch_threads(context_, copies * outputs * width,
                   AddRows{rows, level.starts.data(), is_last ? sums : level.sums.data(),
                           level.inputs, outputs, width, is_last ? sum_stride : width});
    rows = level.sums.data();
  }
}

}  // namespace quadbound::cuda
