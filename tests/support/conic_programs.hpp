#pragma once

#include <vector>

#include "engine/convex/first_order/admm.hpp"

namespace quadbound::test {

struct ConicSizes {
  Index variables = 4;
  Index rows = 2;  ///< an equation, and then inequalities
  std::vector<convex::Cone> cones{{convex::ConeKind::second_order, 3},
                                  {convex::ConeKind::semidefinite, 3}};
  bool is_quadratic = true;
};

struct PlantedProgram {
  convex::Program program;
  double optimum;
};

/// A program on [-2, 2]^n that is built around a solution and its multipliers. The solution is on
/// the boundary of each cone. The pattern depends only on the sizes.
PlantedProgram planted_program(const ConicSizes& sizes, int seed);

/// A linear objective, and cones of both kinds. Every tenth seed has 150 variables.
ConicSizes mixed_sizes(int seed);

/// They share the matrices of the first, and differ in their costs and sides.
std::vector<PlantedProgram> planted_siblings(const ConicSizes& sizes, int count);

/// Those of the seeds from 0.
std::vector<convex::Program> planted_programs(const ConicSizes& sizes, int count);

std::vector<convex::Result> solve_conic(
    Backend& backend, const std::vector<convex::Program>& programs,
    const convex::Limits& limits = {}, convex::LinearSolve method = convex::LinearSolve::by_factor);

}  // namespace quadbound::test
