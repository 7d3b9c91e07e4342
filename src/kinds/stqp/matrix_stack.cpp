#include "kinds/stqp/matrix_stack.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

#include "core/parallel.hpp"

namespace quadbound::stqp {
namespace {

struct SparseRows {
  std::vector<Index> row_start;
  std::vector<std::int32_t> column_index;
  std::vector<double> values;
};

SparseRows transposed(const kernels::MatrixView& stack, Index count) {
  const Index order = stack.rows;
  const Index entries = stack.row_start[count * order];
  SparseRows result{std::vector<Index>(count * order + 2), std::vector<std::int32_t>(entries),
                    zeros(entries)};
  const auto for_each_entry = [&](const auto& visit) {
    for (Index row = 0; row < count * order; ++row) {
      const Index i = row % order;
      stack.for_each_in_row(row, [&](Index j, double value) { visit(row - i + j, i, value); });
    }
  };
  for_each_entry([&](Index row, Index, double) { ++result.row_start[row + 2]; });
  std::partial_sum(result.row_start.begin(), result.row_start.end(), result.row_start.begin());
  for_each_entry([&](Index row, Index column, double value) {
    const Index place = result.row_start[row + 1]++;
    result.column_index[place] = static_cast<std::int32_t>(column);
    result.values[place] = value;
  });
  result.row_start.pop_back();
  return result;
}

/// It returns the mean of two stacks, with its entries in order.
Array mean_of(const kernels::MatrixView& left, const SparseRows& right, Index count) {
  std::vector<Index> indices;
  std::vector<double> halves;
  for (Index row = 0; row < count * left.rows; ++row) {
    Index next = right.row_start[row];
    const auto add = [&](Index column, double value) {
      indices.push_back(row * left.rows + column);
      halves.push_back(value / 2);
    };
    const auto catch_up = [&](Index end) {
      for (; next < right.row_start[row + 1] && right.column_index[next] < end; ++next)
        add(right.column_index[next], right.values[next]);
    };
    left.for_each_in_row(row, [&](Index column, double value) {
      catch_up(column);
      add(column, value);
    });
    catch_up(left.rows);
  }
  return Array::sparse({count * left.rows * left.rows}, indices, halves);
}

/// It calls `visit(offset, offset of the mirror image)` for the lower triangles of a dense stack.
template <class Visit>
void for_each_pair(Index count, Index order, int threads, const Visit& visit) {
  for_each_chunk(threads, count * order, chunk_for(order), [&](Index begin, Index end) {
    Index i = begin % order;
    for (Index row = begin; row < end; ++row, i = i + 1 < order ? i + 1 : 0) {
      for (Index j = 0; j <= i; ++j) visit(row * order + j, (row - i + j) * order + i);
    }
  });
}

}  // namespace

MatrixStack::MatrixStack(Array array, Index count, Index rows, Index columns)
    : rows_(rows), columns_(columns), array_(std::move(array)) {
  if (!array_.is_sparse()) return;
  row_start_.assign(count * rows + 1, 0);
  column_index_.resize(array_.values().size());
  for (std::size_t e = 0; e < column_index_.size(); ++e) {
    ++row_start_[array_.offset(e) / columns + 1];
    column_index_[e] = static_cast<std::int32_t>(array_.offset(e) % columns);
  }
  std::partial_sum(row_start_.begin(), row_start_.end(), row_start_.begin());
}

MatrixStack MatrixStack::symmetric_part(const Array& array, Index count, Index order, int threads) {
  if (array.is_sparse()) {
    MatrixStack given(array, count, order, order);
    const SparseRows mirror = transposed(given.view(), count);
    const bool is_symmetric = mirror.row_start == given.row_start_ &&
                              mirror.column_index == given.column_index_ &&
                              std::ranges::equal(mirror.values, array.values());
    if (is_symmetric) return given;
    return {mean_of(given.view(), mirror, count), count, order, order};
  }

  const double* const values = array.values().data();
  std::atomic<bool> symmetric = true;
  for_each_pair(count, order, threads, [&](Index entry, Index mirror) {
    if (values[entry] != values[mirror] && symmetric) symmetric = false;
  });
  if (symmetric) return {array, count, order, order};

  Buffer copy(count * order * order);
  for_each_pair(count, order, threads, [&](Index entry, Index mirror) {
    copy.data()[entry] = copy.data()[mirror] = (values[entry] + values[mirror]) / 2;
  });
  MatrixStack stack(Array::view(array.shape(), {copy.data(), array.values().size()}), count, order,
                    order);
  stack.storage_ = std::move(copy);
  return stack;
}

kernels::MatrixView MatrixStack::view() const {
  return {rows_, columns_, array_.values().data(), array_.is_sparse() ? row_start_.data() : nullptr,
          column_index_.data()};
}

}  // namespace quadbound::stqp
