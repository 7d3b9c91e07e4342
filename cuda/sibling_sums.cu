#include "cuda/launch.cuh"
#include "cuda/sibling_sums.hpp"

namespace quadbound::cuda {
namespace {

constexpr Index fan_in = 32;

/// Each column of each sum has a thread, so that neighbouring threads read neighbouring numbers.
struct AddRows {
  RowArray rows;
  RowArray sums;
  const Index* starts;
  Index outputs;
  Index width;

  __device__ void operator()(Index i) const {
    const Index column = i % width;
    const Index output = i / width % outputs;
    const Index copy = i / width / outputs;
    const double* const inputs = rows.first + copy * rows.copy_stride + column;
    double sum = 0;
    for (Index row = starts[output]; row < starts[output + 1]; ++row)
      sum += inputs[row * rows.row_stride];
    sums.first[copy * sums.copy_stride + output * sums.row_stride + column] = sum;
  }
};

}  // namespace

SumLevels::SumLevels(Context& context, const kernels::StageView& stage) {
  std::vector<Index> parents(stage.parent, stage.parent + stage.count);
  for (bool is_last = false; !is_last;) {
    std::vector<Index> firsts;
    std::vector<Index> next_parents;
    for (Index k = 0; k < std::ssize(parents); ++k) {
      if (k > 0 && parents[k] == parents[k - 1] && k - firsts.back() < fan_in) continue;
      firsts.push_back(k);
      next_parents.push_back(parents[k]);
    }
    is_last = std::ssize(firsts) == parents.back() + 1;
    firsts.push_back(std::ssize(parents));
    starts.emplace_back(context, firsts);
    parents = std::move(next_parents);
  }
}

SiblingSums::SiblingSums(Context& context, const SumLevels& levels, Index most_columns)
    : context_(context), levels_(levels) {
  for (std::size_t level = 0; level + 1 < levels.starts.size(); ++level)
    partial_sums_.emplace_back(context, (levels.starts[level].size() - 1) * most_columns);
}

void SiblingSums::run(RowArray rows, RowArray sums, Index copies, Index width) const {
  for (std::size_t level = 0; level < levels_.starts.size(); ++level) {
    const Index outputs = levels_.starts[level].size() - 1;
    const RowArray next = level < partial_sums_.size()
                              ? RowArray{partial_sums_[level].data(), width, outputs * width}
                              : sums;
    launch_threads(context_, copies * outputs * width,
                   AddRows{rows, next, levels_.starts[level].data(), outputs, width});
    rows = next;
  }
}

}  // namespace quadbound::cuda
