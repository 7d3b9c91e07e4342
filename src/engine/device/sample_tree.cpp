#include "engine/device/sample_tree.hpp"

#include <numeric>

#include "core/random.hpp"

namespace quadbound {

SampleTree::SampleTree(const std::vector<Index>& sizes, Index children, Blocks blocks) {
  for (Index d = 0, count = 1; d < std::ssize(sizes); ++d, count *= children) {
    const Index above = std::ssize(pivots_);
    std::vector<Index>& source = indices_.emplace_back(count);
    std::vector<Index>& parent = indices_.emplace_back(count);
    std::vector<Index>& first_child = indices_.emplace_back(count + 1);
    std::iota(source.begin(), source.end(), 0);
    for (Index k = 0; k < count; ++k) {
      parent[k] = k / children;
      first_child[k + 1] = (k + 1) * children;
    }
    const Vector& chances = numbers_.emplace_back(count, 1 / static_cast<double>(count));
    const bool is_last = d + 1 == std::ssize(sizes);
    Vector& bounds = numbers_.emplace_back(2 * sizes[d], 0.75);
    std::fill_n(bounds.begin(), sizes[d], 0);
    views_.push_back({.count = count,
                      .size = sizes[d],
                      .above = above,
                      .is_last = is_last,
                      .couplings = random_stack(count, sizes[d], above, false, blocks),
                      .curvatures = random_stack(count, sizes[d], sizes[d], true, blocks),
                      .source = source.data(),
                      .parent = parent.data(),
                      .first_child = is_last ? nullptr : first_child.data(),
                      .factor = chances.data(),
                      .weight = chances.data(),
                      .largest = 1,
                      .first_share = d == 0 ? 0 : shares_in(views_),
                      .limits = {.bounds = bounds.data()}});
    const Index first = d == 0 ? 0 : blocks_.back().end();
    blocks_.push_back({first, views_.back().shares(), 0});
    for (Index i = 0; i < sizes[d]; ++i) pivots_.push_back(first + i);
  }
}

/// A curvature is diagonal, and outweighs the couplings.
kernels::MatrixView SampleTree::random_stack(Index count, Index rows, Index columns,
                                             bool is_curvature, Blocks blocks) {
  Random random(numbers_.size());
  Vector& values = numbers_.emplace_back();
  std::vector<Index>& row_start = indices_.emplace_back(1);
  std::vector<std::int32_t>& column_index = columns_.emplace_back();
  const bool is_sparse = blocks == Blocks::sparse && columns > 0;
  for (Index row = 0; row < count * rows; ++row) {
    for (std::int32_t j = 0; j < columns; ++j) {
      const bool is_zero = is_curvature && j != row % rows;
      if (is_zero && is_sparse) continue;
      const double coupling = random.between(-0.2, 0.2) / static_cast<double>(rows + columns);
      values.push_back(is_zero ? 0 : is_curvature ? random.between(0.5, 1) : coupling);
      column_index.push_back(j);
    }
    row_start.push_back(std::ssize(values));
  }
  if (!is_sparse) return {rows, columns, values.data()};
  return {rows, columns, values.data(), row_start.data(), column_index.data()};
}

DnnProblems SampleTree::relaxations(Index members) const {
  const Index order = blocks_.back().end();
  const Index rank = std::ssize(pivots_);
  Vector transposed(rank * order);
  for (Index i = 0; i < rank; ++i) {
    transposed[i * order + pivots_[i]] = 1;
    for (const kernels::DnnBlock& block : blocks_) {
      if (block.end() <= pivots_[i]) transposed[i * order + block.mass()] = 1;
    }
  }
  DnnRun run{0, make_lift(std::move(transposed), rank, order)};
  for (Index i = 0; i < order; ++i) run.origins.push_back({i, 0, 1, i});

  DnnProblems problems{{order, rank, blocks_.size() > 1 ? blocks_.back().first : order,
                        std::ssize(blocks_), blocks_.data(), pivots_.data(), 1},
                       2};
  for (Index m = 0; m < members; ++m)
    problems.members.push_back({1 + static_cast<double>(m), {run}});
  return problems;
}

}  // namespace quadbound
