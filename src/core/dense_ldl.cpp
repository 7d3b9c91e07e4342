#include "core/dense_ldl.hpp"

#include <Eigen/Cholesky>

#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace quadbound {

DenseLdl::DenseLdl(Index order, Index positive_order)
    : entries_(order, order, zeros(order * order)), positive_order_(positive_order) {}

bool DenseLdl::factor(int threads, const Deadline& deadline) {
  constexpr Index panel = 192;
  const Index order = entries_.rows();
  for (Index first = 0; first < order;) {
    // What is left after K is negative definite, and its negative is factored.
    for (Index j = first; first == positive_order_ && j < order; ++j) {
      for (double& entry : entries_[j].subspan(j)) entry = -entry;
    }
    const Index count =
        std::min(panel, (first < positive_order_ ? positive_order_ : order) - first);
    if (!eliminate(first, count, threads, deadline)) return false;
    first += count;
  }
  return true;
}

bool DenseLdl::eliminate(Index first, Index count, int threads, const Deadline& deadline) {
  constexpr Index tile = 192;
  const Index order = entries_.rows();
  Eigen::Map<Eigen::MatrixXd> all(entries_.data(), order, order);
  Eigen::Ref<Eigen::MatrixXd> corner = all.block(first, first, count, count);
  if (Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(corner).info() != Eigen::Success) return false;
  if (!corner.diagonal().allFinite()) return false;

  const Index rest = order - first - count;
  auto below = all.block(first + count, first, rest, count);
  auto trailing = all.bottomRightCorner(rest, rest);
  for_each_chunk(threads, rest, tile, [&](Index begin, Index end) {
    corner.transpose().triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(
        below.middleRows(begin, end - begin));
  });
  const Index strips = divide_up(rest, tile);
  parallel_for(threads, strips, [&](Index turn) {
    if (deadline.passed()) return;
    // Long and short strips alternate, to share the work evenly.
    const Index begin = tile * (turn % 2 == 0 ? turn / 2 : strips - 1 - turn / 2);
    const Index width = std::min(tile, rest - begin);
    const Index height = rest - begin - width;
    const auto own = below.middleRows(begin, width);
    trailing.block(begin, begin, width, width).selfadjointView<Eigen::Lower>().rankUpdate(own, -1);
    trailing.block(begin + width, begin, height, width).noalias() -=
        below.bottomRows(height) * own.transpose();
  });
  return strips == 0 || !deadline.passed();
}

void DenseLdl::solve(std::span<double> right_side) const {
  const Index order = entries_.rows();
  for (Index j = 0; j < order; ++j) {
    right_side[j] /= entries_[j][j];
    add_multiple(right_side.subspan(j + 1), -right_side[j], entries_[j].subspan(j + 1));
  }
  for (Index j = order - 1; j >= 0; --j) {
    const double signed_side = j < positive_order_ ? right_side[j] : -right_side[j];
    right_side[j] =
        (signed_side - dot(entries_[j].subspan(j + 1), right_side.subspan(j + 1))) / entries_[j][j];
  }
}

}  // namespace quadbound
