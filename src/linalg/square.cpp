#include "linalg/square.hpp"

#include "linalg/blas.hpp"
#include "linalg/dense.hpp"

namespace quadbound {
namespace {

constexpr Index products_in_a_strip = 500'000'000;  // These take a few hundredths of a second.
constexpr Index largest_plain_order = 12;           // Plain loops beat a call up to this order.
constexpr Index square_strip = 128;
constexpr Index most_lanczos_steps = 40;
constexpr double lanczos_accuracy = 1e-2;

template <int order>
void multiply_fixed(const double* left, const double* right, double* product) {
  for (int j = 0; j < order; ++j) {
    std::array<double, order> column{};
    for (int k = 0; k < order; ++k) {
      for (int i = 0; i < order; ++i) column[i] += left[k * order + i] * right[j * order + k];
    }
    std::copy(column.begin(), column.end(), product + j * order);
  }
}

bool factor_plainly(Index order, double* matrix) {
  for (Index k = 0; k < order; ++k) {
    double* const column = matrix + k * order;
    if (!(column[k] > 0 && column[k] < infinity)) return false;
    const double root = std::sqrt(column[k]);
    for (Index i = k; i < order; ++i) column[i] /= root;
    for (Index j = k + 1; j < order; ++j) {
      for (Index i = j; i < order; ++i) matrix[j * order + i] -= column[j] * column[i];
    }
  }
  return true;
}

bool factor_in_strips(blas::Output matrix, const Host& host) {
  const Index order = matrix.rows;
  const Index step = order <= largest_unpolled_order ? order : square_strip;
  for (Index first = 0; first < order; first += step) {
    host.deadline.poll();
    const Index width = std::min(step, order - first);
    const auto update = [&](Index top, Index height) {
      const blas::Output strip = matrix.part(top, first, height, width);
      blas::multiply(-1, matrix.part(top, 0, height, first), matrix.part(first, 0, width, first),
                     blas::Turn::right, 1, strip);
      return strip;
    };
    const blas::Output corner = update(first, width);
    if (!blas::factor(corner)) return false;
    host.for_each_strip(order - first - width, 4 * square_strip, [&](Index begin, Index end) {
      blas::divide_by_transpose(corner, blas::Diagonal::stored,
                                update(first + width + begin, end - begin));
    });
  }
  return true;
}

/// The side becomes L^-1 side, or L'^-1 side.
void solve_triangle(blas::Input factor, blas::Turn turn, double* side) {
  const Index order = factor.rows;
  if (order > largest_plain_order) return blas::solve(factor, blas::Diagonal::stored, turn, side);
  for (Index step = 0; step < order; ++step) {
    const Index k = turn == blas::Turn::none ? step : order - 1 - step;
    const Values below(factor.column(k) + k + 1, order - k - 1);
    const std::span rest(side + k + 1, below.size());
    if (turn != blas::Turn::none) side[k] -= dot(below, rest);
    side[k] /= factor.column(k)[k];
    if (turn == blas::Turn::none) add_multiple(rest, -side[k], below);
  }
}

/// It says whether shift LL' + the symmetric matrix is definite. The order must be small.
bool is_definite_with(Index order, const double* factor, const double* symmetric, double shift) {
  std::array<double, largest_plain_order * largest_plain_order> sum;  // NOLINT(*-member-init)
  std::copy_n(symmetric, order * order, sum.begin());
  for (Index k = 0; k < order; ++k) {
    const double* const column = factor + k * order;
    for (Index j = k; j < order; ++j) {
      for (Index i = j; i < order; ++i) sum[j * order + i] += shift * column[j] * column[i];
    }
  }
  return factor_plainly(order, sum.data());
}

/// This is a symmetric tridiagonal matrix. `beside[k]` joins row k to the next.
struct Tridiagonal {
  Index order = 0;
  std::array<double, most_lanczos_steps> diagonal{};
  std::array<double, most_lanczos_steps> beside{};

  /// It returns the least eigenvalue, and the last entry of its unit eigenvector. Newton's method
  /// on the determinant rises to it from any point below.
  [[nodiscard]] std::pair<double, double> least_pair() const {
    double value = infinity;
    double size = 0;
    for (Index k = 0; k < order; ++k) {
      const double radius = (k > 0 ? beside[k - 1] : 0) + (k + 1 < order ? beside[k] : 0);
      value = std::min(value, diagonal[k] - radius);
      size = std::max(size, std::abs(diagonal[k]) + radius);
    }
    value -= 1e-9 * size + 1e-300;
    double slope = 0;  // This is the last pivot's, which tends to 1 over the entry's square.
    for (int round = 0; round < 200; ++round) {
      double pivot = 1;
      double sum = 0;
      for (Index k = 0; k < order; ++k) {
        const double ratio = k > 0 ? beside[k - 1] / pivot : 0;
        slope = 1 + ratio * ratio * slope;
        pivot = diagonal[k] - value - ratio * ratio * pivot;
        sum += slope / pivot;
      }
      if (!(1 / sum > 1e-7 * size)) break;
      value += 1 / sum;
    }
    return {value, 1 / std::sqrt(slope)};
  }
};

}  // namespace

void multiply_squares(Index order, const double* left, const double* right, double* product,
                      const Host& host) {
  static constexpr std::array fixed{multiply_fixed<1>, multiply_fixed<2>, multiply_fixed<3>,
                                    multiply_fixed<4>, multiply_fixed<5>, multiply_fixed<6>};
  if (order <= std::ssize(fixed)) return fixed[order - 1](left, right, product);
  const Index width = std::clamp<Index>(products_in_a_strip / (order * order), 32, 256);
  host.for_each_strip(order, width, [&](Index begin, Index end) {
    blas::multiply(1, {left, order, order}, {right + begin * order, order, end - begin},
                   blas::Turn::none, 0, {product + begin * order, order, end - begin});
  });
}

bool factor_square(Index order, double* matrix, const Host& host) {
  if (order <= largest_plain_order ? !factor_plainly(order, matrix)
                                   : !factor_in_strips({matrix, order, order}, host))
    return false;
  for (Index j = 1; j < order; ++j) std::fill_n(matrix + j * order, j, 0);
  return true;
}

/// The rows of a strip, from the diagonal on, need only the factor's trailing part.
void invert_from_factor(Index order, const double* factor, double* inverse, const Host& host) {
  std::fill_n(inverse, order * order, 0);
  for (Index j = 0; j < order; ++j) inverse[j * order + j] = 1;
  const blas::Input whole{factor, order, order};
  if (order <= largest_plain_order) {
    for (Index j = 0; j < order; ++j) {
      for (const auto turn : {blas::Turn::none, blas::Turn::left})
        solve_triangle(whole, turn, inverse + j * order);
    }
  } else {
    host.for_each_strip(
        order, order < 4 * square_strip ? square_strip / 2 : square_strip,
        [&](Index begin, Index end) {
          const Index rest = order - begin;
          const blas::Output strip{inverse + begin * (order + 1), end - begin, rest, order};
          const blas::Input trailing = whole.part(begin, begin, rest, rest);
          blas::divide_by_transpose(trailing, blas::Diagonal::stored, strip);
          blas::divide(trailing, strip);
        });
  }
  for_each_pair(order, [&](Index lower, Index upper) { inverse[lower] = inverse[upper]; });
}

double least_relative_eigenvalue(Index order, const double* factor, const double* symmetric,
                                 double enough) {
  if (order <= largest_plain_order && is_definite_with(order, factor, symmetric, enough))
    return -enough;
  const Index steps = std::min(order, most_lanczos_steps);
  std::array<double, largest_plain_order*(largest_plain_order + 2)> room{};
  Vector heap(order > largest_plain_order ? (steps + 2) * order : 0);
  const auto vector = [&](Index k) {
    return std::span((heap.empty() ? room.data() : heap.data()) + k * order, order);
  };
  const std::span<double> scratch = vector(steps + 1);
  // No symmetry of a problem makes this start orthogonal to an eigenvector.
  for (Index i = 0; i < order; ++i) vector(0)[i] = static_cast<double>((i + 3) * 7919 % 1009) - 480;
  double length = std::sqrt(dot(vector(0), vector(0)));
  Tridiagonal reduced;
  for (Index k = 0;; ++k) {
    for (Index i = 0; i < order; ++i) scratch[i] = vector(k)[i] /= length;
    const std::span<double> next = vector(k + 1);
    solve_triangle({factor, order, order}, blas::Turn::left, scratch.data());
    if (heap.empty()) {
      for (Index i = 0; i < order; ++i)
        next[i] = dot({symmetric + i * order, next.size()}, scratch);
    } else {
      blas::multiply_symmetric({symmetric, order, order}, scratch.data(), next.data());
    }
    solve_triangle({factor, order, order}, blas::Turn::none, next.data());
    reduced.diagonal[k] = dot(next, vector(k));
    for (Index e = k; e >= 0; --e) add_multiple(next, -dot(next, vector(e)), vector(e));
    length = reduced.beside[k] = std::sqrt(dot(next, next));
    reduced.order = k + 1;
    const bool is_last = k + 1 == steps || !(length > 1e-12 * std::abs(reduced.diagonal[k]));
    if (!is_last && (heap.empty() || k < 5 || k % 2 == 0)) continue;
    const auto [value, last_entry] = reduced.least_pair();
    const double error = length * last_entry;
    if (is_last || error <= lanczos_accuracy * std::max(std::abs(value), enough) ||
        value - 3 * error > -enough)
      return value - error;
  }
}

}  // namespace quadbound
