#include "support/conic_programs.hpp"

#include <cmath>
#include <numeric>

#include "core/random.hpp"
#include "support/draws.hpp"

namespace quadbound::test {
namespace {

/// A point on the cone's boundary, and multipliers in the polar cone that are orthogonal to it.
void plant_in_cone(const convex::Cone& cone, Random& random, std::vector<double>& z,
                   std::vector<double>& y) {
  std::vector<double> u(cone.order);
  for (double& entry : u) entry = random.normal();
  const auto square = [&] { return std::inner_product(u.begin(), u.end(), u.begin(), 0.0); };
  if (cone.kind == convex::ConeKind::second_order) {
    u[0] = std::sqrt(square() - u[0] * u[0]);
    z.insert(z.end(), u.begin(), u.end());
    u[0] = -u[0];
    y.insert(y.end(), u.begin(), u.end());
    return;
  }
  kernels::for_each_entry(kernels::SerialTeam{}, cone.order, [&](Index, Index i, Index j) {
    z.push_back(u[i] * u[j]);
    y.push_back(i == j ? u[i] * u[i] / square() - 1 : 2 * u[i] * u[j] / square());
  });
}

}  // namespace

PlantedProgram planted_program(const ConicSizes& sizes, int seed) {
  Random random(seed);
  convex::Program program;
  std::vector<double> x;
  for (Index j = 0; j < sizes.variables; ++j) {
    x.push_back(2 * random.uniform() - 1);
    const double curvature = sizes.is_quadratic ? random.uniform() : 0;
    program.add_variable(-2, 2, -curvature * x[j]);
    if (!sizes.is_quadratic) continue;
    program.curvature.add(j, curvature);
    program.curvature.end_row();
  }
  std::vector<double> z(sizes.rows);
  std::vector<double> y(sizes.rows);
  for (Index i = 0; i < sizes.rows; ++i) y[i] = random.uniform();
  for (const convex::Cone& cone : sizes.cones) plant_in_cone(cone, random, z, y);
  for (Index i = 0; i < std::ssize(z); ++i) {
    double value = 0;
    for (Index k = 0; k < std::min<Index>(sizes.variables, 3); ++k) {
      const Index j = (i + k) % sizes.variables;
      const double entry = random.normal();
      program.rows.add(j, entry);
      value += entry * x[j];
      program.cost[j] -= entry * y[i];
    }
    program.end_row(i == 0 || i >= sizes.rows ? value - z[i] : -infinity, value - z[i]);
  }
  program.cones = sizes.cones;
  double optimum = std::inner_product(x.begin(), x.end(), program.cost.begin(), 0.0);
  for (Index j = 0; j < program.curvature.count(); ++j)
    optimum += x[j] * program.curvature.dot(j, x) / 2;
  return {program, optimum};
}

ConicSizes mixed_sizes(int seed) {
  using enum convex::ConeKind;
  Draws draw(seed);
  ConicSizes sizes{seed % 10 == 0 ? 150 : draw.size(1, 12), draw.size(0, 6), {}, false};
  for (Index k = seed % 10 == 0 ? 12 : draw.size(0, 3); k > 0; --k)
    sizes.cones.push_back({k % 2 == 0 ? second_order : semidefinite, draw.size(2, 8)});
  return sizes;
}

std::vector<PlantedProgram> planted_siblings(const ConicSizes& sizes, int count) {
  std::vector<PlantedProgram> siblings(count, planted_program(sizes, 0));
  for (int k = 0; k < count; ++k) {
    // The solution moves by the shift, and so the optimum changes by what is left over.
    auto& [program, optimum] = siblings[k];
    const Vector shift = Draws(2 * k + 1).vector(sizes.variables, -0.9, 0.9);
    const Vector bend = program.curvature_times(shift);
    optimum += dot(program.cost, shift) - dot(bend, shift) / 2;
    add_multiple(program.cost, -1, bend);
    for (Index i = 0; i < program.rows.count(); ++i) {
      program.row_lower[i] += program.rows.dot(i, shift);
      program.row_upper[i] += program.rows.dot(i, shift);
    }
  }
  return siblings;
}

std::vector<convex::Program> planted_programs(const ConicSizes& sizes, int count) {
  std::vector<convex::Program> programs(count);
  for (int seed = 0; seed < count; ++seed) programs[seed] = planted_program(sizes, seed).program;
  return programs;
}

std::vector<convex::Result> solve_conic(Backend& backend,
                                        const std::vector<convex::Program>& programs,
                                        const convex::Limits& limits, convex::LinearSolve method) {
  const Deadline never;
  return convex::AdmmSolver(programs[0], {backend, never, 1, infinity}, method)
      .solve(programs, {}, limits);
}

}  // namespace quadbound::test
