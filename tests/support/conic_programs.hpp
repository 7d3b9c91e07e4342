#pragma once

#include <vector>

#include "engine/convex/first_order/solver.hpp"

namespace quadbound::test {

struct ConicSizes {
  Index variables = 4;
  Index rows = 2;  ///< an equation, and then inequalities
  std::vector<conic::Cone> cones{{conic::ConeKind::second_order, 3},
                                 {conic::ConeKind::semidefinite, 3}};
  bool is_quadratic = true;
};

struct PlantedProgram {
  conic::Program program;
  double optimum;
};

/// A program on [-2, 2]^n that is built around a solution and its multipliers. The solution is on
/// the boundary of each cone. The pattern depends only on the sizes.
PlantedProgram planted_program(const ConicSizes& sizes, int seed);

/// Those of the seeds from 0.
std::vector<conic::Program> planted_programs(const ConicSizes& sizes, int count);

std::vector<conic::Answer> solve_conic(Backend& backend,
                                       const std::vector<conic::Program>& programs,
                                       const conic::Limits& limits = {});

}  // namespace quadbound::test
