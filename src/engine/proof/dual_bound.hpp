#pragma once

// This file has safe bounds from any multipliers, in the manner of Neumaier and Shcherbina.
// Multipliers are positive on a row's lower side, and those that cannot be used are taken as zero.

#include <vector>

#include "engine/proof/exact_vector.hpp"
#include "linalg/dense.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::proof {

/// Every feasible x costs at least value - dual_residual * (the largest |x_j| that has an infinite
/// bound). The rounding margin also covers an error of a few ulps in each datum.
struct DualBound {
  double value = -infinity;
  /// These are the reduced costs that point to an infinite bound. If one is more than a tolerance
  /// of its own terms, the value is minus infinity instead.
  double dual_residual = 0;
  std::vector<Index> residual_columns;  ///< These are those columns.
  /// Moving x_j from the side that it favours adds at least this much for each unit.
  std::vector<double> reduced_costs;
};

/// This says how a reduced cost that points to an infinite bound is judged.
struct DualTolerance {
  /// It may be this share of its terms, which no unit of a row or a column changes.
  double share = 1e-9;
  /// Where it is more, the multipliers whose terms are below this are dropped as the solver's
  /// noise, and the bound is taken again.
  double noise = 1e-12;
  /// If the solver's point is given, the reduced cost is charged as far as twice its entry.
  Values point;
};

DualBound bound_from(const LinearProgram& program, Values multipliers,
                     const DualTolerance& dual_tolerance = {});
/// It does the same, and the multipliers lose their noise.
DualBound bound_from_cleaned(const LinearProgram& program, Vector& multipliers,
                             const DualTolerance& dual_tolerance);

/// It does the same with no costs, and with the rows widened by a tolerance. A positive value with
/// no residual proves that no point is feasible.
DualBound contradiction_from(const LinearProgram& program, Values multipliers);

/// For each column, the most that its reduced cost can be in size.
Vector reduced_cost_sizes(const LinearProgram& program, Values multipliers);

enum class Claim { bound, contradiction };

/// This leaves no residual: the multipliers are moved to rational ones whose reduced costs point to
/// no infinite bound, and which meet `further` conditions. It returns minus infinity if there are
/// none nearby. The coefficients of columns with an infinite bound must be exact.
DualBound exact_bound_from(const LinearProgram& program, Vector& multipliers, Claim claim,
                           Effort effort, Conditions further = {});

}  // namespace quadbound::proof
