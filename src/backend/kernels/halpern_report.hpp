#pragma once

// These tasks sum up a round of Halpern steps, so that only a few numbers leave the device.

#include "backend/kernels/halpern.hpp"

namespace quadbound::kernels {

/// The pass over the columns and the pass over the rows each fill in their own figures.
struct HalpernReport {
  double cost = 0;       ///< This is cost'x.
  double squares = 0;    ///< This is the separable part of the objective.
  double curvature = 0;  ///< This is x'Qx.
  /// The Lagrangian's least value is their sum, less half the curvature. Where it falls without
  /// end, it is taken at x, and its size there is `hidden`.
  double box_value = 0;
  double side_value = 0;
  double hidden = 0;
  double residual_gain = 0;  ///< The prices put this value on the violations.
  double price_sizes = 0;
  double ray_value = 0;  ///< This is the box's value without the objective.
  // These are the squares of the last step and of the way from the anchor, and dx'A'dy and dx'Qdx.
  double primal_step = 0;
  double dual_step = 0;
  double primal_way = 0;
  double dual_way = 0;
  double coupling = 0;
  double curved_way = 0;
  // These are the largest entries.
  double violation = 0;
  double dual_residual = 0;
  double dual_ray_residual = 0;    ///< The prices are so far from being a ray.
  double primal_ray_residual = 0;  ///< So is the point.

  QUADBOUND_KERNEL void add(const HalpernReport& other) {
    cost += other.cost;
    squares += other.squares;
    curvature += other.curvature;
    box_value += other.box_value;
    side_value += other.side_value;
    hidden += other.hidden;
    residual_gain += other.residual_gain;
    price_sizes += other.price_sizes;
    ray_value += other.ray_value;
    primal_step += other.primal_step;
    dual_step += other.dual_step;
    primal_way += other.primal_way;
    dual_way += other.dual_way;
    coupling += other.coupling;
    curved_way += other.curved_way;
    violation = max(violation, other.violation);
    dual_residual = max(dual_residual, other.dual_residual);
    dual_ray_residual = max(dual_ray_residual, other.dual_ray_residual);
    primal_ray_residual = max(primal_ray_residual, other.primal_ray_residual);
  }
};

/// It returns how far a value is from the directions in which an interval has no end.
QUADBOUND_KERNEL double distance_from_rays(double value, double least, double most) {
  return max(most < infinity ? value : 0.0, least > -infinity ? -value : 0.0);
}

/// The product is A'y.
struct ReportColumn {
  HalpernView view;

  QUADBOUND_KERNEL void operator()(Index j, Index e, const HalpernControl& control, double product,
                                   HalpernReport& sum) const {
    const double x = view.x.latest[e];
    const double least = view.lower[e];
    const double most = view.upper[e];
    const double square = view.squares[j];
    const double way = x - view.x.anchor[e];
    double slope = view.cost[e] - product;
    double bend = square * x;
    sum.cost += view.cost[e] * x;
    sum.squares += bend * x / 2;
    if (view.curvature != nullptr) {
      slope += view.curvature[e];
      bend += view.curvature[e];
      sum.curvature += view.curvature[e] * x;
      sum.curved_way += control.cost_weight * way * (view.curvature[e] - view.anchor_curvature[e]);
    }
    double best = square > 0 ? min(max(-slope / square, least), most) : slope > 0 ? least : most;
    if (abs(best) == infinity) {
      best = x;
      sum.hidden += abs(slope * x);
      sum.dual_residual = max(sum.dual_residual, abs(slope));
    }
    sum.box_value += best * (slope + square * best / 2);
    if (const double side = product < 0 ? least : most; abs(side) < infinity) {
      sum.ray_value -= product * side;
    } else {
      sum.dual_ray_residual = max(sum.dual_ray_residual, abs(product));
    }
    sum.primal_ray_residual =
        max(sum.primal_ray_residual, max(abs(bend), distance_from_rays(x, least, most)));
    sum.primal_step += view.x.change[e] * view.x.change[e];
    sum.coupling += view.x.change[e] * (product - view.pull[e]);
    sum.primal_way += way * way;
  }
};

/// The product is Ax.
struct ReportRow {
  HalpernView view;

  QUADBOUND_KERNEL void operator()(Index i, Index e, const HalpernControl& /*control*/,
                                   double product, HalpernReport& sum) const {
    const double y = view.y.latest[e];
    const double least = view.row_lower[e];
    const double most = view.row_upper[e];
    double violation = max(max(least - product, product - most), 0.0);
    double off_ray = distance_from_rays(product, least, most);
    if (i >= view.scalar_rows) {
      const double slack =
          view.slacks[(e - i * view.members) * view.cone_rows + i - view.scalar_rows];
      violation = abs(product - least - slack);
      off_ray = abs(product - slack);
    }
    if (y != 0) sum.side_value += y * (y > 0 ? least : most);
    sum.residual_gain += abs(y) * violation;
    sum.price_sizes += abs(y);
    sum.violation = max(sum.violation, view.row_weights[i] * violation);
    sum.primal_ray_residual = max(sum.primal_ray_residual, off_ray);
    sum.dual_step += view.y.change[e] * view.y.change[e];
    sum.dual_way += (y - view.y.anchor[e]) * (y - view.y.anchor[e]);
  }
};

/// This is a step of the power method. The square of the product's length is in `primal_way`.
struct MeasureProduct {
  double* target;
  double factor;

  QUADBOUND_KERNEL void operator()(Index /*item*/, Index e, const HalpernControl& /*control*/,
                                   double product, HalpernReport& sum) const {
    target[e] = factor * product;
    sum.primal_way += target[e] * target[e];
  }
};

}  // namespace quadbound::kernels
