#pragma once

// Eigen does the heavy work on dense vectors and matrices, and stays out of this header.

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "core/deadline.hpp"
#include "linalg/interval.hpp"

namespace quadbound {

inline double dot(Values left, Values right) {
  std::array<double, 4> sums{};  // Four sums let the additions overlap.
  const std::size_t whole = left.size() / 4 * 4;
  for (std::size_t k = 0; k < whole; k += 4) {
    for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += left[k + lane] * right[k + lane];
  }
  for (std::size_t k = whole; k < left.size(); ++k) sums[0] += left[k] * right[k];
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/// It adds factor * term to the sum.
inline void add_multiple(std::span<double> sum, double factor, Values term) {
  for (std::size_t k = 0; k < term.size(); ++k) sum[k] += factor * term[k];
}

/// It adds factors[k] * term_of(k) to the sum, for each nonzero factor. Four terms share a pass.
template <class TermOf>
void add_combination(std::span<double> sum, Values factors, const TermOf& term_of) {
  std::array<double, 4> a{};
  std::array<const double*, 4> terms{};
  std::size_t held = 0;
  for (std::size_t k = 0; k < factors.size(); ++k) {
    a[held] = factors[k];
    terms[held] = term_of(static_cast<Index>(k)).data();
    held += factors[k] != 0 ? 1 : 0;
    if (held < 4) continue;
    held = 0;
    const auto [a0, a1, a2, a3] = a;
    const auto [t0, t1, t2, t3] = terms;
    for (std::size_t i = 0; i < sum.size(); ++i)
      sum[i] += (a0 * t0[i] + a1 * t1[i]) + (a2 * t2[i] + a3 * t3[i]);
  }
  for (std::size_t k = 0; k < held; ++k) add_multiple(sum, a[k], {terms[k], sum.size()});
}

inline double sum_of_sizes(Values values) {
  double sum = 0;
  for (const double value : values) sum += std::abs(value);
  return sum;
}

inline double largest_size(Values values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

struct Box {
  Vector lower;
  Vector upper;

  [[nodiscard]] double width(Index i) const { return upper[i] - lower[i]; }
  [[nodiscard]] quadratic::Interval range(Index i) const { return {lower[i], upper[i]}; }
  void narrow(Index i, quadratic::Interval to) {
    lower[i] = std::max(lower[i], to.lower);
    upper[i] = std::min(upper[i], to.upper);
  }
  [[nodiscard]] bool is_finite() const {
    return largest_size(lower) < infinity && largest_size(upper) < infinity;
  }
};

/// Rows first.
class Matrix {
 public:
  Matrix() = default;
  Matrix(Index rows, Index columns) : rows_(rows), columns_(columns), values_(rows * columns) {}
  Matrix(Index rows, Index columns, Vector values)
      : rows_(rows), columns_(columns), values_(std::move(values)) {}

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return columns_; }
  [[nodiscard]] const Vector& values() const { return values_; }
  [[nodiscard]] double* data() { return values_.data(); }
  [[nodiscard]] std::span<double> entries() { return values_; }

  std::span<double> operator[](Index i) {
    return std::span(values_).subspan(i * columns_, columns_);
  }
  Values operator[](Index i) const { return Values(values_).subspan(i * columns_, columns_); }

  [[nodiscard]] Matrix select_rows(std::span<const Index> rows) const;
  [[nodiscard]] Matrix select(std::span<const Index> rows, std::span<const Index> columns) const;
  [[nodiscard]] Matrix transposed() const;

  void add_to(auto& fingerprint) const { fingerprint.add(rows_, values_); }

 private:
  Index rows_ = 0;
  Index columns_ = 0;
  Vector values_;
};

Matrix multiply(const Matrix& left, const Matrix& right, const Deadline& deadline);

/// It says whether Cholesky's method succeeds on a symmetric matrix with its diagonal shifted.
bool has_cholesky_factor(const Matrix& symmetric, double shift, const Deadline& deadline);

/// It returns x with `square` X = `sides`. If `square` is singular, X is huge or not finite.
Matrix solve_linear(const Matrix& square, const Matrix& sides, const Deadline& deadline);

/// It returns x with `square` X = `sides`, by BiCGSTAB. Nothing unless `steps` for each column make
/// it exact for data that differ by about 1e-14 of each entry.
std::optional<Matrix> solve_iteratively(const Matrix& square, const Matrix& sides, Index steps,
                                        const Deadline& deadline);

}  // namespace quadbound
