// What any multipliers prove about a conic program with no curvature. Those of a cone are first
// moved into its polar, and the residual is charged against the box. `y` is as in convex::Iterate.

#include "engine/proof/convex_bound.hpp"
#include "engine/proof/dual_bound.hpp"
#include "linalg/square.hpp"

namespace quadbound::proof {
namespace {

using convex::Cone;
using convex::Program;

/// A residual may be this share of its terms. The charge at the iterate's size is the finer test;
/// this one finds an unfollowed slope that is small only in the solver's units.
constexpr double residual_share = 1e-4;
/// Huge multipliers can cancel, so a residual that rivals its column's cost has this finer share.
constexpr double rivalling_share = 1e-7;
constexpr int most_droppings = 8;

/// If Cholesky's method ends in floating point, then the matrix is within `rounding` times its
/// diagonal of a semidefinite one (Rump, Verification of positive definiteness, 2006).
void make_semidefinite(Index order, std::span<double> packed, const Deadline& deadline) {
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
    if (!factor_square(order, matrix.data(), {1, deadline})) continue;
    for (Index i = 0; i < order; ++i) {
      double& entry = packed[kernels::packed(i, i)];
      entry = (entry + shift) * (1 + rounding);
    }
    return;
  }
  std::ranges::fill(packed, 0);
}

/// Each multiplier has this size in its own cone, however the cone is scaled.
Vector own_sizes(const Program& program, Values z) {
  Vector sizes(z.size());
  std::ranges::transform(z, sizes.begin(), [](double entry) { return std::abs(entry); });
  Index first = program.first_cone_row();
  for (const Cone& cone : program.cones) {
    const auto root = [&](Index i) {
      return std::sqrt(std::abs(z[first + kernels::packed(i, i)]));
    };
    for (Index i = 0; i < cone.order; ++i) {
      if (!cone.is_matrix()) sizes[first + i] = z[first];
      for (Index j = 0; j < i && cone.is_matrix(); ++j)
        sizes[first + kernels::packed(i, j)] = 2 * root(i) * root(j);
    }
    first += cone.rows();
  }
  return sizes;
}

/// It gives the columns whose residual points to an infinite bound, and is large beside its terms.
std::vector<bool> unbalanced_columns(const Program& program, Values z) {
  const Vector sizes = own_sizes(program, z);
  Vector residuals = program.cost;
  Vector terms(residuals.size());
  for (Index i = 0; i < program.rows.count(); ++i) {
    if (std::isinf(z[i] > 0 ? program.row_lower[i] : program.row_upper[i])) continue;
    program.rows.for_each_in_row(i, [&](Index j, double entry) {
      residuals[j] -= z[i] * entry;
      terms[j] += sizes[i] * std::abs(entry);
    });
  }
  std::vector<bool> is_unbalanced(residuals.size());
  for (Index j = 0; j < program.variables(); ++j) {
    const bool rivals_cost =
        program.cost[j] != 0 && std::abs(residuals[j]) > std::abs(program.cost[j]) / 10;
    const double share = rivals_cost ? rivalling_share : residual_share;
    is_unbalanced[j] = std::isinf(residuals[j] > 0 ? program.lower[j] : program.upper[j]) &&
                       !(std::abs(residuals[j]) <= share * terms[j]);
  }
  return is_unbalanced;
}

/// It sets the multipliers in these columns to zero, with whatever else keeps them in their cones.
void drop_multipliers(const Program& program, const std::vector<bool>& columns, Vector& z) {
  const auto is_hit = [&](Index row) {
    bool hit = false;
    program.rows.for_each_in_row(row, [&](Index j, double a) { hit |= a != 0 && columns[j]; });
    return hit;
  };
  Index first = program.first_cone_row();
  for (Index i = 0; i < first; ++i) z[i] = is_hit(i) ? 0 : z[i];
  for (const Cone& cone : program.cones) {
    const std::span<double> own = std::span(z).subspan(first, cone.rows());
    for (Index i = 0; i < cone.order; ++i) {
      if (!cone.is_matrix() && is_hit(first + i)) std::ranges::fill(own, 0);
      for (Index j = 0; j <= i && cone.is_matrix(); ++j) {
        if (!is_hit(first + kernels::packed(i, j))) continue;
        const Index weaker = own[kernels::packed(i, i)] < own[kernels::packed(j, j)] ? i : j;
        for (Index k = 0; k < cone.order; ++k) own[kernels::packed(weaker, k)] = 0;
      }
    }
    first += cone.rows();
  }
}

}  // namespace

Vector safe_prices(const Program& program, Values y, const Deadline& deadline) {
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
      make_semidefinite(cone.order, own, deadline);
    } else {
      const double radius = std::sqrt(dot(own.subspan(1), own.subspan(1)));
      own[0] = std::max(own[0], radius * (1 + static_cast<double>(cone.order + 4) * epsilon));
    }
  }
  return z;
}

double proven_bound(const Program& program, Values y, const Deadline& deadline) {
  const DualBound bound = bound_from(program, safe_prices(program, y, deadline), {.noise = 0});
  return bound.dual_residual == 0 ? bound.value : -infinity;
}

bool proves_infeasible(const Program& program, Values y, const Deadline& deadline) {
  return program.has_finite_box() &&
         contradiction_from(program, safe_prices(program, y, deadline)).value > 0;
}

bool proves_infeasible_exactly(const Program& program, Values y, const Deadline& deadline) {
  if (program.has_finite_box()) return proves_infeasible(program, y, deadline);
  Conditions conditions;
  Index row = program.first_cone_row();
  for (const Cone& cone : program.cones) {
    std::vector<Form> entries;
    for (Index i = 0; i < cone.order; ++i) {
      for (Index j = cone.is_matrix() ? 0 : i; j <= i; ++j)
        entries.push_back({{row++, i == j ? 1 : 0.5}});
    }
    conditions.cones.push_back({cone.is_matrix(), cone.order, std::move(entries)});
  }
  Vector z = safe_prices(program, y, deadline);
  return exact_bound_from(program, z, Claim::contradiction, {full_effort, deadline},
                          std::move(conditions))
             .value > 0;
}

double bound_to_tolerance(Program program, const convex::Iterate& iterate,
                          const Deadline& deadline) {
  Vector z = safe_prices(program, iterate.y, deadline);
  for (int round = 0;; ++round) {
    const std::vector<bool> columns = unbalanced_columns(program, z);
    if (std::ranges::count(columns, true) == 0) break;
    if (round == most_droppings) return -infinity;
    // An interior point leaves small multipliers on rows that do not bind.
    drop_multipliers(program, columns, z);
  }
  for (Index j = 0; j < program.variables(); ++j) {
    const double reach = 2 * std::abs(iterate.x[j]);
    if (program.lower[j] == -infinity) program.lower[j] = std::min(-reach, program.upper[j]);
    if (program.upper[j] == infinity) program.upper[j] = std::max(reach, program.lower[j]);
  }
  return bound_from(program, z).value;
}

}  // namespace quadbound::proof
