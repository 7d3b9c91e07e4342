#include "engine/convex/interior/semidefinite.hpp"

#include <numbers>

#include "linalg/square.hpp"

namespace quadbound::convex {
namespace {

constexpr double half_root = std::numbers::sqrt2 / 2;
constexpr Index blas_advantage = 8;  // A dense product is so much faster for each entry.

/// It calls `visit(place, i, j)` for the packed entries below the diagonal, in tiles that let the
/// rows and the columns of a whole matrix both stay in the cache.
template <class Visit>
void for_each_off_diagonal(Index order, const Visit& visit) {
  constexpr Index tile = 32;
  for (Index left = 0; left < order; left += tile) {
    for (Index i = left + 1; i < order; ++i) {
      const Index row = kernels::triangle(i);
      for (Index j = left; j < std::min(left + tile, i); ++j) visit(row + j, i, j);
    }
  }
}

}  // namespace

SemidefiniteCone::SemidefiniteCone(const Section& its_section, const Host& host)
    : section(its_section), host_(host), order_(section.order) {
  for (Vector* matrix : {&z_, &inverse_s_, &s_factor_, &z_factor_, &first_, &second_}) {
    host.deadline.poll(8 * static_cast<double>(order_ * order_));
    matrix->resize(order_ * order_);
  }
}

void SemidefiniteCone::unpack(Values all, Vector& matrix) const {
  const Values packed = section.of(all);
  const Index n = order_;
  for_each_off_diagonal(n, [&](Index e, Index i, Index j) {
    matrix[i * n + j] = matrix[j * n + i] = half_root * packed[e];
  });
  for (Index i = 0; i < n; ++i) matrix[i * n + i] = packed[kernels::packed(i, i)];
}

bool SemidefiniteCone::move_to(Values s, Values z) {
  unpack(s, s_factor_);
  if (!factor_square(order_, s_factor_.data(), host_)) return false;
  unpack(z, z_);
  z_factor_ = z_;
  if (!factor_square(order_, z_factor_.data(), host_)) return false;
  invert_from_factor(order_, s_factor_.data(), inverse_s_.data(), host_);
  return true;
}

void SemidefiniteCone::subtract_product(const Vector& left, Values ds, std::span<double> sum) {
  const Index n = order_;
  const Values packed = section.of(ds);
  const Index entries = section.rows() - std::ranges::count(packed, 0);
  if (entries == 0) return;
  double* result = second_.data();
  if (entries * blas_advantage < section.rows()) {
    std::ranges::fill(first_, 0);
    const auto add = [&](Index to, double factor, Index from) {
      add_multiple(std::span(first_).subspan(to * n, n), factor, Values(left).subspan(from * n, n));
    };
    for (Index i = 0, e = 0; i < n; ++i, ++e) {
      for (Index j = 0; j < i; ++j, ++e) {
        if (packed[e] == 0) continue;
        add(i, half_root * packed[e], j);
        add(j, half_root * packed[e], i);
      }
      if (packed[e] != 0) add(i, packed[e], i);
    }
    multiply_squares(n, first_.data(), inverse_s_.data(), result, host_);
  } else {
    thread_local Vector spare;
    Vector own(n > largest_unpolled_order ? n * n : 0);  // A large one is not kept.
    if (own.empty()) spare.resize(n * n);
    Vector& middle = own.empty() ? spare : own;
    unpack(ds, first_);
    multiply_squares(n, left.data(), first_.data(), middle.data(), host_);
    multiply_squares(n, middle.data(), inverse_s_.data(), result, host_);
  }
  const std::span<double> own_sum = section.of(sum);
  for_each_off_diagonal(n, [&](Index e, Index i, Index j) {
    own_sum[e] -= half_root * (result[i * n + j] + result[j * n + i]);
  });
  for (Index i = 0; i < n; ++i) own_sum[kernels::packed(i, i)] -= result[i * n + i];
}

void SemidefiniteCone::subtract_response(Values ds, std::span<double> sum) {
  subtract_product(z_, ds, sum);
}

void SemidefiniteCone::centre(double target, Values ds, Values dz, std::span<double> centring) {
  const std::span<double> own = section.of(centring);
  for (Index i = 0, e = 0; i < order_; ++i) {
    for (Index j = 0; j <= i; ++j, ++e) {
      own[e] = (i == j ? 1 : std::numbers::sqrt2) *
               (target * inverse_s_[i * order_ + j] - z_[i * order_ + j]);
    }
  }
  unpack(dz, second_);
  subtract_product(second_, ds, centring);
}

double SemidefiniteCone::longest_step(Side side, Values direction, double limit) {
  unpack(direction, first_);
  const Vector& factor = side == Side::primal ? s_factor_ : z_factor_;
  const double approach =
      -least_relative_eigenvalue(order_, factor.data(), first_.data(), 1 / limit);
  return approach * limit > 1 ? 1 / approach : limit;
}

}  // namespace quadbound::convex
