#pragma once

#include <quadbound/array.hpp>

#include "core/numbers.hpp"

namespace quadbound {

/// It returns the first stored entry at or after a dense offset.
inline Index first_entry_from(const Array& array, Index offset) {
  Index low = 0;
  Index high = std::ssize(array.values());
  while (low < high) {
    const Index middle = low + (high - low) / 2;
    if (array.offset(middle) < offset) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/// It calls `visit(row, column, value)` for the stored entries of the k-th rows x columns block of
/// an array, dense or sparse. An absent array has none.
template <class Visit>
void for_each_in_block(const Array& array, Index k, Index rows, Index columns, const Visit& visit) {
  if (array.empty()) return;
  const Index first = k * rows * columns;
  if (array.is_sparse()) {
    const Index end = first_entry_from(array, first + rows * columns);
    for (Index e = first_entry_from(array, first); e < end; ++e) {
      const Index offset = array.offset(e) - first;
      visit(offset / columns, offset % columns, array.values()[e]);
    }
    return;
  }
  const double* value = array.values().data() + first;
  for (Index i = 0; i < rows; ++i) {
    for (Index j = 0; j < columns; ++j) visit(i, j, *value++);
  }
}

}  // namespace quadbound
