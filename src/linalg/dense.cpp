#include "linalg/dense.hpp"

#include <Eigen/LU>

#include "core/abandonable.hpp"
#include "linalg/square.hpp"

namespace quadbound {
namespace {

/// Eigen has its columns first, so it sees a Matrix as the transpose.
Eigen::Map<const Eigen::MatrixXd> transposed_view(const Matrix& matrix) {
  return {matrix.values().data(), matrix.columns(), matrix.rows()};
}

}  // namespace

Matrix Matrix::select_rows(std::span<const Index> rows) const {
  Matrix part(std::ssize(rows), columns_);
  for (Index i = 0; i < part.rows(); ++i) std::ranges::copy((*this)[rows[i]], part[i].begin());
  return part;
}

Matrix Matrix::select(std::span<const Index> rows, std::span<const Index> columns) const {
  Matrix part(std::ssize(rows), std::ssize(columns));
  for (Index i = 0; i < part.rows(); ++i) {
    const Values row = (*this)[rows[i]];
    std::ranges::transform(columns, part[i].begin(), [&](Index j) { return row[j]; });
  }
  return part;
}

Matrix Matrix::transposed() const {
  Matrix turned(columns_, rows_);
  Eigen::Map<Eigen::MatrixXd>(turned.data(), rows_, columns_) = transposed_view(*this).transpose();
  return turned;
}

Matrix operator*(const Matrix& left, const Matrix& right) {
  Matrix product(left.rows(), right.columns());
  Eigen::Map<Eigen::MatrixXd> turned(product.data(), right.columns(), left.rows());
  const Index of_a_row = std::ssize(right.values()) + 1;
  const Index strip = std::max<Index>(64, 200'000'000 / of_a_row);
  for (Index first = 0; first < left.rows(); first += strip) {
    const Index rows = std::min(strip, left.rows() - first);
    turned.middleCols(first, rows).noalias() =
        transposed_view(right) * transposed_view(left).middleCols(first, rows);
    pace(rows * of_a_row, 0.2);
  }
  return product;
}

bool has_cholesky_factor(const Matrix& symmetric, double shift) {
  Matrix shifted = symmetric;
  for (Index i = 0; i < shifted.rows(); ++i) shifted[i][i] += shift;
  return factor_square(shifted.rows(), shifted.data());
}

Matrix solve_linear(const Matrix& square, const Matrix& sides) {
  if (square.rows() == 0) return sides;
  const auto order = static_cast<double>(square.rows());
  Matrix solution(sides.columns(), sides.rows());
  Eigen::Map<Eigen::MatrixXd>(solution.data(), sides.rows(), sides.columns()) =
      abandonable(0.2 * order * order * (order / 3 + static_cast<double>(sides.columns())),
                  [left = square.transposed(), right = sides.transposed()]() -> Eigen::MatrixXd {
                    return Eigen::PartialPivLU<Eigen::MatrixXd>(transposed_view(left))
                        .solve(transposed_view(right));
                  });
  return solution.transposed();
}

}  // namespace quadbound
