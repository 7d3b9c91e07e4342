#include <Eigen/IterativeLinearSolvers>

#include "linalg/dense.hpp"

namespace quadbound {
namespace {

using RowsFirst = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<const RowsFirst> rows_first_view(const Matrix& matrix) {
  return {matrix.values().data(), matrix.rows(), matrix.columns()};
}

/// This is Oettli and Prager's test.
bool is_backward_stable(const Matrix& square, const Eigen::VectorXd& x,
                        const Eigen::VectorXd& side) {
  const auto rows = rows_first_view(square);
  for (Index i = 0; i < square.rows(); ++i) {
    const double size = rows.row(i).cwiseAbs().dot(x.cwiseAbs()) + std::abs(side[i]);
    if (!(size < infinity && std::abs(rows.row(i).dot(x) - side[i]) <= 1e-14 * size)) return false;
  }
  return true;
}

}  // namespace

std::optional<Matrix> solve_iteratively(const Matrix& square, const Matrix& sides, Index steps,
                                        const Deadline& deadline) {
  const Eigen::VectorXd scales = rows_first_view(square).diagonal().cwiseInverse();
  if (!scales.allFinite()) return std::nullopt;
  const RowsFirst scaled = scales.asDiagonal() * rows_first_view(square);
  Eigen::BiCGSTAB<RowsFirst, Eigen::IdentityPreconditioner> method(scaled);
  method.setMaxIterations(steps).setTolerance(epsilon);

  Matrix solution(sides.rows(), sides.columns());
  for (Index k = 0; k < sides.columns(); ++k) {
    const Eigen::VectorXd side = rows_first_view(sides).col(k);
    const Eigen::VectorXd x = method.solve(scales.cwiseProduct(side));
    deadline.poll();
    if (!is_backward_stable(square, x, side)) return std::nullopt;
    for (Index i = 0; i < x.size(); ++i) solution[i][k] = x[i];
  }
  return solution;
}

}  // namespace quadbound
