#include "stqp/matrix_stack.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

#include "core/parallel.hpp"

namespace quadbound::stqp {
namespace {

Array sparse_symmetric_part(const Array& array, Index count, Index order) {
  std::vector<Index> indices;
  std::vector<double> halves;
  for (std::size_t e = 0; e < array.values().size(); ++e) {
    const Index row = array.offset(e) / order;
    const Index column = array.offset(e) % order;
    indices.insert(indices.end(), {row, column, row - row % order + column, row % order});
    halves.insert(halves.end(), 2, array.values()[e] / 2);
  }
  return Array::sparse({count * order, order}, indices, halves);
}

/// Calls `visit(offset, offset of the mirror image)` for the lower triangles of a dense stack.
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
  if (array.is_sparse()) return {sparse_symmetric_part(array, count, order), count, order, order};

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
