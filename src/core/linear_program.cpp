#include "core/linear_program.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <new>
#include <numeric>
#include <utility>

#include "core/watch.hpp"

namespace quadbound {

void SparseRows::end_row() {
  if (entries() > std::numeric_limits<int>::max()) throw std::bad_alloc();
  const int first = start.back();
  pace(entries() - first + 1, 30);
  // To grow, the vectors will be copied.
  if (const auto nearly_full = static_cast<Index>(value.capacity() / 8 * 7);
      first < nearly_full && entries() >= nearly_full)
    expect_memory(14 * static_cast<double>(entries()));
  if (std::adjacent_find(column.begin() + first, column.end(), std::greater_equal()) !=
      column.end()) {
    std::vector<std::pair<int, double>> row(entries() - first);
    for (Index e = first; e < entries(); ++e) row[e - first] = {column[e], value[e]};
    std::sort(row.begin(), row.end());
    column.resize(first);
    value.resize(first);
    for (const auto& [place, amount] : row) {
      if (entries() > first && column.back() == place) {
        value.back() += amount;
      } else {
        add(place, amount);
      }
    }
  }
  start.push_back(static_cast<int>(entries()));
}

double SparseRows::dot(Index row, std::span<const double> x) const {
  double sum = 0;
  for_each_in_row(row, [&](Index j, double entry) { sum += entry * x[j]; });
  return sum;
}

void SparseRows::scale(std::span<const double> of_rows, std::span<const double> of_columns) {
  for (Index i = 0; i < count(); ++i) {
    for (int e = start[i]; e < start[i + 1]; ++e) value[e] *= of_rows[i] * of_columns[column[e]];
  }
}

SparseRows SparseRows::transposed(Index columns) const {
  expect_memory(12 * static_cast<double>(entries()));
  SparseRows result{std::vector<int>(columns + 1), column, value};
  for (const int j : column) ++result.start[j + 1];
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  std::vector<int> next = result.start;
  for (int i = 0; i < count(); ++i) {
    if (i % 64 == 63) pace(start[i] - start[i - 63], 10);
    for_each_in_row(i, [&](Index j, double entry) {
      result.column[next[j]] = i;
      result.value[next[j]++] = entry;
    });
  }
  return result;
}

}  // namespace quadbound
