#pragma once

#include <deque>

#include "backend/dnn_batch.hpp"

namespace quadbound {

/// This is a small convex tree with random blocks, for checking a back end.
class SampleTree {
 public:
  enum class Blocks { dense, sparse };

  /// Each node has `children` children.
  SampleTree(const std::vector<Index>& sizes, Index children, Blocks blocks);
  SampleTree(const SampleTree&) = delete;
  SampleTree& operator=(const SampleTree&) = delete;
  ~SampleTree() = default;

  [[nodiscard]] TreeView tree() const { return views_; }
  /// These are copies of the root's relaxation, with different penalties.
  [[nodiscard]] DnnProblems relaxations(Index members) const;

 private:
  kernels::MatrixView random_stack(Index count, Index rows, Index columns, bool is_curvature,
                                   Blocks blocks);

  std::deque<Vector> numbers_;
  std::deque<std::vector<Index>> indices_;
  std::deque<std::vector<std::int32_t>> columns_;
  std::vector<kernels::StageView> views_;
  std::vector<kernels::DnnBlock> blocks_;
  std::vector<Index> pivots_;
};

}  // namespace quadbound
