#include "linalg/dense.hpp"

#include <Eigen/LU>

#include "linalg/square.hpp"

namespace quadbound {
namespace {

constexpr Index products_between_polls = 200'000'000;  // These take a few hundredths of a second.

/// Eigen has its columns first, so it sees a Matrix as the transpose.
Eigen::Map<const Eigen::MatrixXd> transposed_view(const Matrix& matrix) {
  return {matrix.values().data(), matrix.columns(), matrix.rows()};
}

/// This is LU with partial pivoting, in place. The rows of `sides` are swapped along.
void factor_by_panels(Eigen::Map<Eigen::MatrixXd>& a, Eigen::Map<Eigen::MatrixXd>& sides,
                      const Deadline& deadline) {
  const Index n = a.rows();
  for (Index first = 0; first < n; first += panel_width) {
    const Index width = std::min(panel_width, n - first);
    const Index end = first + width;
    for (Index k = first; k < end; ++k) {
      Index pivot = 0;
      a.col(k).tail(n - k).cwiseAbs().maxCoeff(&pivot);
      a.row(k).swap(a.row(k + pivot));
      sides.row(k).swap(sides.row(k + pivot));
      auto below = a.col(k).tail(n - k - 1);
      if (a(k, k) != 0) below /= a(k, k);
      a.block(k + 1, k + 1, n - k - 1, end - k - 1).noalias() -=
          below * a.row(k).segment(k + 1, end - k - 1);
    }
    for (Index j = end; j < n; j += largest_unpolled_order) {
      deadline.poll();
      const Index columns = std::min(largest_unpolled_order, n - j);
      auto upper = a.block(first, j, width, columns);
      a.block(first, first, width, width).triangularView<Eigen::UnitLower>().solveInPlace(upper);
      a.block(end, j, n - end, columns).noalias() -= a.block(end, first, n - end, width) * upper;
    }
  }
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

Matrix multiply(const Matrix& left, const Matrix& right, const Deadline& deadline) {
  Matrix product(left.rows(), right.columns());
  Eigen::Map<Eigen::MatrixXd> turned(product.data(), right.columns(), left.rows());
  const Index of_a_row = std::ssize(right.values()) + 1;
  const Index strip = std::max<Index>(64, products_between_polls / of_a_row);
  for (Index first = 0; first < left.rows(); first += strip) {
    const Index rows = std::min(strip, left.rows() - first);
    turned.middleCols(first, rows).noalias() =
        transposed_view(right) * transposed_view(left).middleCols(first, rows);
    deadline.poll();
  }
  return product;
}

bool has_cholesky_factor(const Matrix& symmetric, double shift, const Deadline& deadline) {
  Matrix shifted = symmetric;
  for (Index i = 0; i < shifted.rows(); ++i) shifted[i][i] += shift;
  return factor_square(shifted.rows(), shifted.data(), {1, deadline});
}

Matrix solve_linear(const Matrix& square, const Matrix& sides, const Deadline& deadline) {
  if (square.rows() == 0) return sides;
  Matrix factors = square.transposed();
  Matrix solution = sides.transposed();
  Eigen::Map<Eigen::MatrixXd> left(factors.data(), square.rows(), square.rows());
  Eigen::Map<Eigen::MatrixXd> right(solution.data(), sides.rows(), sides.columns());
  if (square.rows() <= largest_unpolled_order && sides.columns() <= largest_unpolled_order) {
    right = Eigen::PartialPivLU<Eigen::MatrixXd>(left).solve(Eigen::MatrixXd(right));
    return solution.transposed();
  }
  factor_by_panels(left, right, deadline);
  for (Index first = 0; first < right.cols(); first += panel_width) {
    deadline.poll();
    auto strip = right.middleCols(first, std::min(panel_width, right.cols() - first));
    left.triangularView<Eigen::UnitLower>().solveInPlace(strip);
    left.triangularView<Eigen::Upper>().solveInPlace(strip);
  }
  return solution.transposed();
}

}  // namespace quadbound
