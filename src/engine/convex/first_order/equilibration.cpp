#include <algorithm>
#include <cmath>

#include "engine/convex/first_order/pattern.hpp"

namespace quadbound::convex {
namespace {

// An equation always binds and a free variable never does, so they want stiff and soft rows.
constexpr double equation_weight = 30;
constexpr double free_weight = 1e-6;
constexpr double bound_weight = 0.5;
constexpr int equilibration_passes = 6;  // Further passes change the weights little.

/// It gives the rows of each cone the largest of their sizes.
void unify_cones(const Program& program, std::vector<double>& sizes) {
  auto end = sizes.end();
  for (auto cone = program.cones.rbegin(); cone != program.cones.rend(); ++cone) {
    const auto begin = end - cone->rows();
    std::fill(begin, end, *std::max_element(begin, end));
    end = begin;
  }
}

/// It returns the Euclidean norms of the rows, with the columns in these units.
std::vector<double> row_norms(const Program& program, const std::vector<double>& unit) {
  std::vector<double> norms(program.rows.count());
  for (Index i = 0; i < program.rows.count(); ++i) {
    program.rows.for_each_in_row(
        i, [&](Index j, double value) { norms[i] += value * unit[j] * value * unit[j]; });
    norms[i] = std::sqrt(norms[i]);
  }
  unify_cones(program, norms);
  for (double& norm : norms) norm = norm > 0 ? norm : 1;
  return norms;
}

/// Ruiz's passes bring the largest entry of each column towards 1.
std::vector<double> column_units(const Program& program) {
  std::vector<double> unit(program.variables(), 1.0);
  for (int pass = 0; pass < equilibration_passes; ++pass) {
    const std::vector<double> norms = row_norms(program, unit);
    std::vector<double> largest(unit.size());
    for (Index i = 0; i < program.rows.count(); ++i) {
      program.rows.for_each_in_row(i, [&](Index j, double value) {
        largest[j] = std::max(largest[j], std::abs(value) * unit[j] / norms[i]);
      });
    }
    bool is_balanced = true;
    for (Index j = 0; j < program.variables(); ++j) {
      if (largest[j] == 0 || largest[j] > 0.5) continue;
      // A unit beyond the variable's range would only make its bounds soft.
      const double most = std::max(1.0, program.upper[j] - program.lower[j]);
      const double grown = std::min(most, unit[j] / std::sqrt(largest[j]));
      is_balanced = is_balanced && grown == unit[j];
      unit[j] = grown;
    }
    if (is_balanced) break;
  }
  return unit;
}

double stiffness(double lower, double upper, double unit, double ordinary) {
  if (lower == -infinity && upper == infinity) return free_weight;
  return upper - lower < 1e-8 * unit ? equation_weight : ordinary;
}

}  // namespace

std::vector<double> equilibrating_weights(const Program& program) {
  const std::vector<double> unit = column_units(program);
  const std::vector<double> norms = row_norms(program, unit);
  const Index n = program.variables();
  std::vector<double> weights(n + program.rows.count());
  for (Index j = 0; j < n; ++j) {
    weights[j] =
        stiffness(program.lower[j], program.upper[j], unit[j], bound_weight) / (unit[j] * unit[j]);
  }
  Index row = program.rows.count();
  for (const Cone& cone : program.cones) row -= cone.rows();
  for (Index i = 0; i < program.rows.count(); ++i) {
    weights[n + i] =
        (i < row ? stiffness(program.row_lower[i], program.row_upper[i], norms[i], 1) : 1) /
        (norms[i] * norms[i]);
  }
  for (const Cone& cone : program.cones) {
    if (cone.kind == ConeKind::semidefinite) {
      kernels::for_each_entry(kernels::SerialTeam{}, cone.order, [&](Index e, Index i, Index j) {
        if (i != j) weights[n + row + e] *= 2;
      });
    }
    row += cone.rows();
  }
  return weights;
}

}  // namespace quadbound::convex
