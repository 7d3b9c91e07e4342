#include "conic/certificate.hpp"

#include "core/square.hpp"
#include "lp/dual_bound.hpp"

namespace quadbound::conic {
namespace {

/// If Cholesky's method ends in floating point, then the matrix is within `rounding` times its
/// diagonal of a semidefinite one (Rump, Verification of positive definiteness, 2006).
void make_semidefinite(Index order, std::span<double> packed) {
  const double rounding = static_cast<double>(order * (order + 4)) * epsilon;
  const double size = largest_size(packed);
  Vector matrix(order * order);
  for (double shift = 0; shift < size; shift = std::max(4 * shift, epsilon * size)) {
    for (Index i = 0; i < order; ++i) {
      for (Index j = 0; j < order; ++j) {
        const double entry = packed[kernels::packed(i, j)];
        matrix[i * order + j] = i == j ? entry + shift : entry / 2;
      }
    }
    if (!factor_square(order, matrix.data())) continue;
    for (Index i = 0; i < order; ++i) {
      double& entry = packed[kernels::packed(i, i)];
      entry = (entry + shift) * (1 + rounding);
    }
    return;
  }
  std::ranges::fill(packed, 0);
}

/// Positive on a lower side. With these, a cone's rows count as equations at its apex.
Vector safe_multipliers(const Program& program, Values y) {
  Vector z(program.rows.count());
  add_multiple(z, -1, y.subspan(program.variables()));
  Index first = program.first_cone_row();
  for (const Cone& cone : program.cones) {
    const std::span<double> own = std::span(z).subspan(first, cone.rows());
    first += cone.rows();
    const double size = sum_of_sizes(own);
    if (!(size > 1e-140 && size < 1e140)) {
      std::ranges::fill(own, 0);
    } else if (cone.is_matrix()) {
      make_semidefinite(cone.order, own);
    } else {
      const double radius = std::sqrt(dot(own.subspan(1), own.subspan(1)));
      own[0] = std::max(own[0], radius * (1 + static_cast<double>(cone.order + 4) * epsilon));
    }
  }
  return z;
}

}  // namespace

double proven_bound(const Program& program, Values y) {
  return lp::bound_from(program, safe_multipliers(program, y)).value;
}

double bound_near(Program program, const Iterate& iterate) {
  for (Index j = 0; j < program.variables(); ++j) {
    const double reach = 2 * std::abs(iterate.x[j]);
    if (program.lower[j] == -infinity) program.lower[j] = std::min(-reach, program.upper[j]);
    if (program.upper[j] == infinity) program.upper[j] = std::max(reach, program.lower[j]);
  }
  return proven_bound(program, iterate.y);
}

bool proves_infeasible(const Program& program, Values y) {
  return lp::contradiction_from(program, safe_multipliers(program, y)).value > 0;
}

}  // namespace quadbound::conic
