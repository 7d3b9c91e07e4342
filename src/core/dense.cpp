#include "core/dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>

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
  Eigen::Map<Eigen::MatrixXd>(product.data(), right.columns(), left.rows()).noalias() =
      transposed_view(right) * transposed_view(left);
  return product;
}

bool has_cholesky_factor(const Matrix& symmetric, double shift) {
  Eigen::MatrixXd shifted = transposed_view(symmetric);
  shifted.diagonal().array() += shift;
  return Eigen::LLT<Eigen::MatrixXd>(shifted).info() == Eigen::Success;
}

Matrix solve_linear(const Matrix& square, const Matrix& sides) {
  if (square.rows() == 0) return sides;
  const Eigen::PartialPivLU<Eigen::MatrixXd> factors(transposed_view(square.transposed()));
  Matrix solution(sides.columns(), sides.rows());
  Eigen::Map<Eigen::MatrixXd>(solution.data(), sides.rows(), sides.columns()) =
      factors.solve(transposed_view(sides.transposed()));
  return solution.transposed();
}

}  // namespace quadbound
