#pragma once

// Safe bounds from any multipliers, in the manner of Neumaier and Shcherbina.

#include <span>
#include <vector>

#include "core/linear_program.hpp"

namespace quadbound::lp {

/// Every feasible x costs at least value - leak * (the largest |x_j| that has an infinite bound).
/// The rounding margin also covers an error of a few ulps in each datum.
struct DualBound {
  double value = -infinity;
  /// The reduced costs that point to an infinite bound. If they are more than noise, the value is
  /// minus infinity instead.
  double leak = 0;
  std::vector<Index> leaking;  ///< those columns
  /// Moving x_j from the side that it favours adds at least this much for each unit.
  std::vector<double> reduced_costs;
};

/// A reduced cost that the simplex method means to be zero.
inline constexpr double simplex_noise = 1e-13;

/// Multipliers are positive on a row's lower side. Those that cannot be used are taken as zero.
DualBound bound_from(const LinearProgram& program, std::span<const double> multipliers,
                     double noise = simplex_noise);

/// The same with no costs, and with the rows widened by a tolerance. A positive value proves that
/// no point is feasible.
DualBound contradiction_from(const LinearProgram& program, std::span<const double> multipliers);

}  // namespace quadbound::lp
