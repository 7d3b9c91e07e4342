#include "linalg/linear_program.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <new>
#include <numeric>
#include <utility>

#include "linalg/dense.hpp"

namespace quadbound {

void SparseRows::end_row() {
  if (entries() > std::numeric_limits<int>::max()) throw std::bad_alloc();
  const int first = start.back();
  if (std::adjacent_find(column.begin() + first, column.end(), std::greater_equal()) !=
      column.end())
    merge_last_row();
  start.push_back(static_cast<int>(entries()));
}

void SparseRows::merge_last_row() {
  const int first = start.back();
  const auto [least, most] = std::ranges::minmax(std::span(column).subspan(first));
  std::vector<std::pair<int, double>> row;
  if (most - least < entries() - first) {  // A place for each column is cheaper than sorting.
    row.assign(most - least + 1, {-1, 0});
    for (Index e = first; e < entries(); ++e) {
      auto& [place, amount] = row[column[e] - least];
      place = column[e];
      amount += value[e];
    }
    std::erase_if(row, [](const auto& entry) { return entry.first < 0; });
  } else {
    row.resize(entries() - first);
    for (Index e = first; e < entries(); ++e) row[e - first] = {column[e], value[e]};
    std::sort(row.begin(), row.end());
  }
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

double SparseRows::long_dot(Index row, const double* x, const double* values) const {
  const int end = start[row + 1];
  double sum = 0;
  for (int first = start[row], next = first; first < end; first = next) {
    const int shift = column[first] - first;
    while (next + dense_run <= end && column[next + dense_run - 1] == shift + next + dense_run - 1)
      next += dense_run;
    if (next > first) {
      sum +=
          quadbound::dot({values + first, values + next}, {x + column[first], x + (shift + next)});
    } else {
      for (; next < std::min(first + dense_run, end); ++next) sum += values[next] * x[column[next]];
    }
  }
  return sum;
}

void SparseRows::scale(std::span<const double> of_rows, std::span<const double> of_columns) {
  for (Index i = 0; i < count(); ++i) {
    for (int e = start[i]; e < start[i + 1]; ++e) value[e] *= of_rows[i] * of_columns[column[e]];
  }
}

SparseRows SparseRows::transposed(Index columns) const {
  SparseRows result{std::vector<int>(columns + 1), column, value};
  for (const int j : column) ++result.start[j + 1];
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  std::vector<int> next = result.start;
  for (int i = 0; i < count(); ++i) {
    for_each_in_row(i, [&](Index j, double entry) {
      result.column[next[j]] = i;
      result.value[next[j]++] = entry;
    });
  }
  return result;
}

}  // namespace quadbound
