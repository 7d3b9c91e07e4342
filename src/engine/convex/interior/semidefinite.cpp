#include "engine/convex/interior/semidefinite.hpp"

#include <numbers>

#include "backend/kernels/small_matrix.hpp"
#include "linalg/square.hpp"

namespace quadbound::convex {
namespace {

constexpr double half_root = std::numbers::sqrt2 / 2;

double diagonal_of(Values packed, Index i) {
  return packed[kernels::packed(i, i)];
}

}  // namespace

void MatrixAlgebra::set_order(Index order) {
  if (order == order_) return;
  order_ = order;
  for (Vector* matrix : {&first_, &second_, &third_, &fourth_}) matrix->resize(order * order);
  values_.resize(order);
}

void MatrixAlgebra::unpack(Values packed, Vector& matrix) const {
  for (Index i = 0, e = 0; i < order_; ++i) {
    for (Index j = 0; j < i; ++j)
      matrix[i * order_ + j] = matrix[j * order_ + i] = half_root * packed[e++];
    matrix[i * order_ + i] = packed[e++];
  }
}

void MatrixAlgebra::set_identity(std::span<double> scaling, std::span<double> lambda) const {
  for (Index i = 0; i < order_; ++i) {
    lambda[kernels::packed(i, i)] = 1;
    for (Index copy = 0; copy < 3; ++copy) scaling[(copy * order_ + i) * order_ + i] = 1;
  }
}

void MatrixAlgebra::multiply(const double* left, const double* right, double* product) const {
  multiply_squares(host_.add_product, order_, left, right, product, host_.deadline);
}

void MatrixAlgebra::enclose(const double* outer, std::span<double> v) {
  unpack(v, first_);
  multiply(first_.data(), outer, second_.data());
  multiply(outer, second_.data(), first_.data());
  for (Index i = 0, e = 0; i < order_; ++i) {
    for (Index j = 0; j < i; ++j)
      v[e++] = half_root * (first_[i * order_ + j] + first_[j * order_ + i]);
    v[e++] = first_[i * order_ + i];
  }
}

void MatrixAlgebra::scale(Values scaling, std::span<double> v) {
  enclose(scaling.data() + order_ * order_, v);
}

void MatrixAlgebra::scale_back(Values scaling, std::span<double> v) {
  enclose(scaling.data(), v);
}

/// With S = U'U and U Z U' = V lambda^2 V', T is multiplied by lambda^(1/2) V' U'^-1. In the
/// present scaling both are near lambda, so squaring it loses nothing.
bool MatrixAlgebra::rescale(Values scaled_s, Values scaled_z, std::span<double> scaling,
                            std::span<double> lambda) {
  const Index n = order_;
  double* const t = scaling.data();
  unpack(scaled_s, first_);
  if (!factor_square(n, first_.data(), host_.deadline)) return false;
  unpack(scaled_z, second_);
  transpose_square(n, first_.data(), fourth_.data());
  multiply(second_.data(), fourth_.data(), third_.data());
  multiply(fourth_.data(), third_.data(), second_.data());
  find_spectrum(n, second_.data(), values_.data(), third_.data(), host_.deadline);
  if (!(values_[0] > 0)) return false;

  for (Index i = 0; i < n; ++i) {
    const double root = std::sqrt(lambda[kernels::packed(i, i)] = std::sqrt(values_[i]));
    for (Index j = 0; j < n; ++j) fourth_[j * n + i] = root * third_[i * n + j];
  }
  std::copy_n(t, n * n, second_.begin());
  solve_transposed(n, first_.data(), second_.data(), host_.deadline);
  multiply(fourth_.data(), second_.data(), t);
  transpose_square(n, t, t + n * n);
  multiply(t, t, t + 2 * n * n);
  return true;
}

void MatrixAlgebra::divide_product(Values lambda, std::span<double> u, Values v) {
  unpack(u, first_);
  unpack(v, second_);
  multiply(first_.data(), second_.data(), third_.data());
  for (Index i = 0, e = 0; i < order_; ++i) {
    for (Index j = 0; j <= i; ++j) {
      u[e++] = (i == j ? 1 : std::numbers::sqrt2) *
               (third_[i * order_ + j] + third_[j * order_ + i]) /
               (diagonal_of(lambda, i) + diagonal_of(lambda, j));
    }
  }
}

void MatrixAlgebra::add_inverse(Values lambda, double factor, std::span<double> sum) const {
  for (Index i = 0; i < order_; ++i) sum[kernels::packed(i, i)] += factor / diagonal_of(lambda, i);
}

double MatrixAlgebra::longest_step(Values lambda, Values d, double limit) {
  const Index n = order_;
  unpack(d, first_);
  for (Index i = 0; i < n; ++i) values_[i] = 1 / std::sqrt(diagonal_of(lambda, i));
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j)
      second_[i * n + j] = limit * (first_[i * n + j] *= values_[i] * values_[j]);
    second_[i * n + i] += 1;
  }
  if (factor_square(n, second_.data(), host_.deadline))
    return limit;  // That is far cheaper than eigenvalues.
  find_spectrum(n, first_.data(), values_.data(), nullptr, host_.deadline);
  return values_[0] * limit > -1 ? limit : -1 / values_[0];
}

}  // namespace quadbound::convex
