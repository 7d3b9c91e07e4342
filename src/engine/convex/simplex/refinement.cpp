#include "engine/convex/simplex/repair.hpp"
#include "linalg/accurate_sum.hpp"

namespace quadbound::lp {
namespace {

/// The simplex method's errors in a scaled point are below this.
constexpr double vertex_error = 0x1p-30;
/// A value that such errors change by less than this share needs no refinement.
constexpr double value_accuracy = 1e-7;
/// The second program is about the point, with its errors magnified to 1. A side that is farther
/// away there cannot matter.
constexpr double endless_side = 1e9;

double way_to(double side, AccurateSum level) {
  if (std::isinf(side)) return side;
  level.add(-side);
  return -level.value();
}

}  // namespace

Vector refined_point(Simplex& simplex, const LinearProgram& program, const Result& solution,
                     const std::function<double(Index)>& side_error) {
  Vector x = solution.x;
  if (vertex_error * largest_size(program.cost) <= value_accuracy * std::abs(dot(program.cost, x)))
    return x;
  LinearProgram closer = program;
  for (Index j = 0; j < program.variables(); ++j) {
    for (Vector* bounds : {&closer.lower, &closer.upper})
      (*bounds)[j] = way_to((*bounds)[j], AccurateSum(x[j]));
  }
  for (Index i = 0; i < program.rows.count(); ++i) {
    AccurateSum activity(-side_error(i));
    program.rows.for_each_in_row(i,
                                 [&](Index j, double value) { activity.add_product(value, x[j]); });
    for (Vector* sides : {&closer.row_lower, &closer.row_upper})
      (*sides)[i] = way_to((*sides)[i], activity);
  }
  const std::array all_sides{&closer.lower, &closer.upper, &closer.row_lower, &closer.row_upper};
  double error = 0;
  for (const Vector* sides : {&closer.row_lower, &closer.row_upper}) {
    for (const double way : *sides)
      error = std::abs(way) < vertex_error ? std::max(error, std::abs(way)) : error;
  }
  if (error == 0) return x;
  for (Vector* sides : all_sides) {
    for (double& way : *sides)
      way = std::abs(way) > endless_side * error ? way * infinity : way / error;
  }
  const Result step = simplex.solve(closer, solution.basis, no_limit);
  // At the edge of feasibility there may be no exact point.
  if (step.outcome != Outcome::optimal || step.x.empty()) return x;
  for (Index j = 0; j < program.variables(); ++j)
    x[j] = std::clamp(x[j] + step.x[j] * error, program.lower[j], program.upper[j]);
  return x;
}

}  // namespace quadbound::lp
