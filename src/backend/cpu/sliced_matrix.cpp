#include "backend/cpu/sliced_matrix.hpp"

#include <algorithm>
#include <numeric>

#include "core/memory.hpp"

namespace quadbound::cpu {
namespace {

constexpr int longest_sliced_row = 48;  // This bounds the zeros that pad a block.
constexpr int far_columns = 1 << 16;    // Their values take half a mebibyte.

}  // namespace

SlicedMatrix::SlicedMatrix(const SparseRows& matrix) : rows(matrix.count()) {
  const auto room = static_cast<std::size_t>(1.1 * static_cast<double>(matrix.entries()));
  column.reserve(room + look_ahead);
  value = reserved(static_cast<Index>(room));
  std::vector<int> order;
  for (Index first = 0; first < rows; first += block_rows) {
    const int* const start = &matrix.start[first];
    const auto length_of = [=](int row) { return start[row + 1] - start[row]; };
    const auto add = [&](int row, int k) {
      const bool is_there = row < block_rows && k < length_of(row);
      column.push_back(is_there ? matrix.column[start[row] + k] : 0);
      value.push_back(is_there ? matrix.value[start[row] + k] : 0);
    };
    order.resize(std::min<Index>(block_rows, rows - first));
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), length_of);
    for (std::size_t next = 0; next < order.size();) {
      const int longest = length_of(order[next]);
      const bool is_one_row = longest > longest_sliced_row;
      Slice slice{
          is_one_row ? static_cast<int>(divide_up(longest, lanes)) : longest, is_one_row, {}};
      for (int lane = 0; lane < (is_one_row ? 1 : lanes); ++lane)
        slice.rows[lane] = next < order.size() ? order[next++] : block_rows;
      for (int k = 0; k < slice.length; ++k) {
        for (int lane = 0; lane < lanes; ++lane)
          add(slice.rows[is_one_row ? 0 : lane], is_one_row ? k * lanes + lane : k);
      }
      slices.push_back(slice);
    }
    first_slice.push_back(std::ssize(slices));
    first_entry.push_back(std::ssize(value));
  }
  Index jumps = 0;
  for (std::size_t e = 1; e < column.size(); ++e)
    jumps += std::abs(column[e] - column[e - 1]) > far_columns ? 1 : 0;
  is_scattered = 2 * jumps > std::ssize(column);
  column.resize(column.size() + look_ahead);
}

}  // namespace quadbound::cpu
