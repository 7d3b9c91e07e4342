#pragma once

// This file finds what an iterate of a conic program proves.
//
// For y in the polar cone, every feasible x has y'Ax <= support(y). Since P is semidefinite, for
// any point p the objective is at least (Pp + c)'x - p'Pp / 2. So the optimum is at least
//
//   min over the variables' box of (Pp + c + A'y)'x  -  p'Pp / 2  -  support(y).
//
// The same without the objective is positive only if no x is feasible.

#include "backend/kernels/conic_shape.hpp"

namespace quadbound::kernels {

/// Norms are weighted, so that scaling does not show in their ratios.
struct ConicReport {
  double bound;          ///< It is proven, and is not finite unless the box is.
  double contradiction;  ///< It proves infeasibility if it is positive.
  double objective;
  double support;    ///< This is the support of all of y, the box's multipliers included.
  double curvature;  ///< This is x'Px.
  double primal_residual;
  double primal_size;
  double dual_residual;
  double dual_size;
  double ray_residual;  ///< This is the dual residual without the objective.
};

/// It returns the largest yz over lower <= z <= upper.
QUADBOUND_KERNEL double support_of(double y, double lower, double upper) {
  return y == 0 ? 0 : y * (y > 0 ? upper : lower);
}

/// It follows an exact iteration. `products` are those of its z and y.
template <class Team>
QUADBOUND_KERNEL ConicReport report_on(const Team& team, const ConicShape& shape,
                                       const double* record, const double* products) {
  const ConicLayout& at = shape.at;
  const Index n = shape.variables;
  const double penalty = record[ConicLayout::penalty];
  const double* const v = record + at.state;
  const double* const z = record + at.primal;
  const double* const y = record + at.dual;
  const double* const lower = record + at.lower;
  const double* const upper = record + at.upper;
  const double* const weight = record + at.weight;
  const double* const reach = record + at.reach;
  const double* const cost = record + at.cost;
  const double* const column_weight = record + at.column_weight;
  const double* const pull = products + shape.rows - n;  // This is A'y.
  const double* const bend = pull + n;                   // This is px.

  const auto [row_support, row_terms, row_residual, row_size] =
      sums_of<4>(team, shape.rows - n, [=](Index i) -> Sums<4> {
        const Index r = n + i;
        const double support = support_of(y[r], lower[r], upper[r]);
        const double residual = products[i] - z[r];
        return {support, abs(support) + abs(y[r]) * reach[r], weight[r] * residual * residual,
                weight[r] * z[r] * z[r]};
      }).values;
  const auto [least_slope, least_pull, box_support, linear, curvature, objective_terms, box_size] =
      sums_of<7>(team, n, [=](Index j) -> Sums<7> {
        return {-support_of(-(cost[j] + bend[j] + pull[j]), lower[j], upper[j]),
                -support_of(-pull[j], lower[j], upper[j]),
                support_of(y[j], lower[j], upper[j]),
                cost[j] * z[j],
                bend[j] * z[j],
                reach[j],
                weight[j] * z[j] * z[j]};
      }).values;
  const auto [dual_residual, slope_size, ray_residual, box_residual] =
      sums_of<4>(team, n, [=](Index j) -> Sums<4> {
        // How far the proximal point was from a bound that binds, by how it has moved the state.
        const double outside =
            y[j] == 0 ? 0 : (v[j] - z[j] - y[j] / (penalty * weight[j])) / conic_relaxation;
        const double ray = pull[j] + y[j];
        const double residual = cost[j] + bend[j] + ray;
        const double softness = 1 / column_weight[j];
        return {softness * residual * residual, softness * (cost[j] * cost[j] + bend[j] * bend[j]),
                softness * ray * ray, weight[j] * outside * outside};
      }).values;

  const double rounding = static_cast<double>(shape.rows + 8) * epsilon;
  constexpr double feasibility_slack = 1e-9;  // Data that is infeasible by less was only rounded.
  return {
      .bound = least_slope - curvature / 2 - row_support - rounding * (row_terms + objective_terms),
      .contradiction = least_pull - row_support - (rounding + feasibility_slack) * row_terms,
      .objective = linear + curvature / 2,
      .support = row_support + box_support,
      .curvature = curvature,
      .primal_residual = sqrt(max(row_residual, box_residual)),
      .primal_size = sqrt(row_size + box_size),
      .dual_residual = sqrt(dual_residual),
      .dual_size = sqrt(slope_size),
      .ray_residual = sqrt(ray_residual)};
}

}  // namespace quadbound::kernels
