#include "linalg/square.hpp"

#include <Eigen/Cholesky>

#include "linalg/dense.hpp"

namespace quadbound {
namespace {

constexpr Index products_in_a_strip = 500'000'000;  // These take a few hundredths of a second.
constexpr Index largest_plain_order = 24;           // Plain loops beat Eigen up to this order.

template <int order>
void multiply_fixed(const double* left, const double* right, double* product) {
  for (int i = 0; i < order; ++i) {
    std::array<double, order> row{};
    for (int k = 0; k < order; ++k) {
      for (int j = 0; j < order; ++j) row[j] += left[k * order + i] * right[k * order + j];
    }
    std::copy(row.begin(), row.end(), product + i * order);
  }
}

/// Eigen has its columns first, so it sees the transpose.
bool factor_large(Index order, double* matrix, const Deadline& deadline) {
  Eigen::Map<Eigen::MatrixXd> turned(matrix, order, order);
  const Index step = order <= largest_unpolled_order ? order : 2 * panel_width;
  for (Index first = 0; first < order; first += step) {
    deadline.poll();
    const Index width = std::min(step, order - first);
    const Index rest = order - first - width;
    const Eigen::LLT<Eigen::MatrixXd> corner(turned.block(first, first, width, width));
    if (corner.info() != Eigen::Success) return false;
    turned.block(first, first, width, width) = corner.matrixL();
    turned.block(first, first + width, width, rest).setZero();
    auto panel = turned.block(first + width, first, rest, width);
    corner.matrixU().solveInPlace<Eigen::OnTheRight>(panel);
    for (Index j = 0; j < rest; j += step) {
      deadline.poll();
      const Index columns = std::min(step, rest - j);
      turned.block(order - rest + j, order - rest + j, rest - j, columns).noalias() -=
          panel.bottomRows(rest - j) * panel.middleRows(j, columns).transpose();
    }
  }
  return turned.diagonal().allFinite();
}

}  // namespace

void multiply_squares(AddProduct add_product, Index order, const double* left, const double* right,
                      double* product, const Deadline& deadline) {
  static constexpr std::array fixed{multiply_fixed<1>, multiply_fixed<2>, multiply_fixed<3>,
                                    multiply_fixed<4>, multiply_fixed<5>, multiply_fixed<6>};
  if (order <= std::ssize(fixed)) return fixed[order - 1](left, right, product);
  std::fill_n(product, order * order, 0);
  const Index strip = std::max<Index>(96, products_in_a_strip / (order * order));
  for (Index i = 0; i < order; i += strip) {
    const Index rows = std::min(strip, order - i);
    add_product(
        {rows, order, order, 1, {left + i, order}, {right, order}, {product + i * order, order}});
    deadline.poll();
  }
}

void transpose_square(Index order, const double* matrix, double* turned) {
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j < order; ++j) turned[i * order + j] = matrix[j * order + i];
  }
}

bool factor_square(Index order, double* matrix, const Deadline& deadline) {
  if (order > largest_plain_order) return factor_large(order, matrix, deadline);
  for (Index k = 0; k < order; ++k) {
    double* const row = matrix + k * order;
    if (!(row[k] > 0 && row[k] < infinity)) return false;
    const double root = std::sqrt(row[k]);
    for (Index j = 0; j < order; ++j) row[j] = j < k ? 0 : row[j] / root;
    for (Index i = k + 1; i < order; ++i) {
      for (Index j = i; j < order; ++j) matrix[i * order + j] -= row[i] * row[j];
    }
  }
  return true;
}

void solve_transposed(Index order, const double* upper, double* sides, const Deadline& deadline) {
  const auto row = [&](Index i) { return std::span(sides + i * order, order); };
  for (Index k = 0; k < order; ++k) {
    if (order > 64) deadline.poll();
    for (double& entry : row(k)) entry /= upper[k * order + k];
    for (Index i = k + 1; i < order; ++i) add_multiple(row(i), -upper[k * order + i], row(k));
  }
}

}  // namespace quadbound
