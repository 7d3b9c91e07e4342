#pragma once

#include <span>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound {

/// This matrix is written row by row. Zeros are kept, so that a pattern never depends on values.
struct SparseRows {
  std::vector<int> start{0};
  std::vector<int> column;
  std::vector<double> value;

  [[nodiscard]] Index count() const { return std::ssize(start) - 1; }
  [[nodiscard]] Index entries() const { return std::ssize(value); }

  void add(Index to_column, double amount) {
    column.push_back(static_cast<int>(to_column));
    value.push_back(amount);
  }
  /// It sorts what was added, and sums repeats.
  void end_row();

  /// It calls `visit(column, value)`.
  template <class Visit>
  void for_each_in_row(Index row, const Visit& visit) const {
    for (int e = start[row]; e < start[row + 1]; ++e) visit(Index{column[e]}, value[e]);
  }
  [[nodiscard]] double dot(Index row, std::span<const double> x) const {
    return dot(row, x.data(), value.data());
  }
  /// This serves another matrix of this pattern.
  [[nodiscard]] double dot(Index row, const double* x, const double* values) const {
    if (start[row + 1] - start[row] >= dense_run) return long_dot(row, x, values);
    double sum = 0;
    for (int e = start[row]; e < start[row + 1]; ++e) sum += values[e] * x[column[e]];
    return sum;
  }
  [[nodiscard]] SparseRows transposed(Index columns) const;
  void scale(std::span<const double> of_rows, std::span<const double> of_columns);

  void add_to(auto& fingerprint) const { fingerprint.add(start, column, value); }

 private:
  static constexpr int dense_run = 8;  // So many consecutive columns are multiplied as a dense row.

  [[nodiscard]] double long_dot(Index row, const double* x, const double* values) const;
  void merge_last_row();
};

/// This minimises cost'x + constant over lower <= x <= upper and row_lower <= rows x <= row_upper.
struct LinearProgram {
  std::vector<double> cost;
  double constant = 0;
  std::vector<double> lower;
  std::vector<double> upper;
  SparseRows rows;
  std::vector<double> row_lower;
  std::vector<double> row_upper;

  [[nodiscard]] Index variables() const { return std::ssize(cost); }

  void add_to(auto& fingerprint) const {
    fingerprint.add(cost, constant, lower, upper, rows, row_lower, row_upper);
  }

  /// It returns its column.
  Index add_variable(double least, double most, double its_cost = 0) {
    lower.push_back(least);
    upper.push_back(most);
    cost.push_back(its_cost);
    return variables() - 1;
  }
  void end_row(double least, double most) {
    rows.end_row();
    row_lower.push_back(least);
    row_upper.push_back(most);
  }
};

}  // namespace quadbound
