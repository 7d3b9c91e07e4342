#pragma once

// These are the steps of the reflected Halpern iteration for
//
//     minimise x'Qx / 2 + sum of squares_j x_j² / 2 + cost'x   over a box, with Ax in a set.
//
// Without Q it is PDHG, as in cuPDLPx (Lu, Peng and Yang, 2025). With Q it is HPR-QP (Chen, Sun,
// Yuan, Zhang and Zhao, 2025), in which a shadow w of x carries Q. Each task finishes one entry of
// a sparse product, so that a back end can fuse the two. The prices y are positive on a lower side.

#include "backend/kernels/team.hpp"

namespace quadbound::kernels {

/// The host steers each member of a batch by this, between rounds.
struct HalpernControl {
  /// It is as wide as a double, so that no padding with stale bytes is uploaded.
  enum class Action : Index {
    go_on,
    restart,  ///< The latest iterate becomes the anchor.
    polish,   ///< So it does here, but it is saved first, and the prices start from zero.
    restore,  ///< The saved iterate becomes the anchor.
  };

  double step = 1;         ///< This is the primal one, sigma.
  double softness = 1;     ///< This is sigma |A|², which is 1 over the dual step.
  double lag = 0;          ///< This is sigma |Q|.
  double age = 0;          ///< So many steps have been taken from the anchor.
  double cost_weight = 1;  ///< It is 0 while only a feasible point is sought.
  double margin = 0;       ///< The inequalities are then narrowed by this.
  Action action = Action::restart;
};

/// One half of the iterate: x, y or w. These arrays have the members of an entry side by side.
struct HalpernPart {
  double* now;
  double* anchor;
  double* latest;  ///< This is the last step's own result, which is what is tested and returned.
  double* change;  ///< That step has moved so far.
  double* saved;

  /// It moves on to the reflection of a step's result, drawn towards the anchor.
  QUADBOUND_KERNEL double reflect(Index e, double next, double age) const {
    const double reflected = 2 * next - now[e];
    now[e] = reflected + (anchor[e] - reflected) * (1 / (age + 2));
    return reflected;
  }
  QUADBOUND_KERNEL void record(Index e, double next) const {
    latest[e] = next;
    change[e] = next - now[e];
  }
};

struct HalpernView {
  Index members;
  Index scalar_rows;  ///< The rows of cones follow.
  const HalpernControl* controls;
  // The members share these two.
  const double* squares;
  const double* row_weights;  ///< A row's violation counts so many times.

  const double* cost;
  const double* lower;
  const double* upper;
  const double* row_lower;
  const double* row_upper;
  HalpernPart x;
  HalpernPart y;
  double* reflected;  ///< A is applied to this.
  double* pull;       ///< This is A'y, before the round's last step.
  /// Each member has its cones' rows together here. A step leaves its slacks, which are inside.
  double* slacks;
  Index cone_rows;
  // These are null without Q.
  HalpernPart shadow;
  double* curvature;         ///< This is Qw in a step, and Qx in a report.
  double* anchor_curvature;  ///< This is Qx at the anchor.
};

/// A plain step has no Q and no cones, and is not the last of its round.
template <bool is_plain>
struct StepColumn {
  HalpernView view;
  double steps;  ///< The round has taken so many before this one.

  /// The product is A'y.
  QUADBOUND_KERNEL void operator()(Index j, Index e, const HalpernControl& control,
                                   double product) const {
    double slope = view.cost[e];
    if (!is_plain && view.curvature != nullptr) slope += view.curvature[e];
    const double weight = control.step * control.cost_weight;
    const double moved = view.x.now[e] + control.step * product - weight * slope;
    const double next =
        min(max(moved / (1 + weight * view.squares[j]), view.lower[e]), view.upper[e]);
    if (!is_plain) {
      view.x.record(e, next);
      view.pull[e] = product;
    }
    const double reflected = view.reflected[e] = view.x.reflect(e, next, control.age + steps);
    if (!is_plain && view.curvature != nullptr)
      view.shadow.change[e] = (view.shadow.now[e] - reflected) / (1 + control.lag);
  }
};

/// The product is Q times how far the shadow is about to fall back.
struct CorrectForShadow {
  HalpernView view;

  QUADBOUND_KERNEL void operator()(Index /*j*/, Index e, const HalpernControl& control,
                                   double product) const {
    view.reflected[e] += control.step * control.cost_weight * product;
  }
};

template <bool is_plain>
struct StepRow {
  HalpernView view;
  double steps;

  /// The product is A times the reflected point.
  QUADBOUND_KERNEL void operator()(Index i, Index e, const HalpernControl& control,
                                   double product) const {
    const double activity = product - control.softness * view.y.now[e];
    const double least = view.row_lower[e];
    const double most = view.row_upper[e];
    if (!is_plain && i >= view.scalar_rows) {
      view.slacks[(e - i * view.members) * view.cone_rows + i - view.scalar_rows] =
          activity - least;
      return;
    }
    const double margin = min(control.margin, (most - least) / 4);
    const double next =
        (min(max(activity, least + margin), most - margin) - activity) * (1 / control.softness);
    if (!is_plain) view.y.record(e, next);
    view.y.reflect(e, next, control.age + steps);
  }
};

/// The product is A' times the change of the prices.
struct StepShadow {
  HalpernView view;
  double steps;

  QUADBOUND_KERNEL void operator()(Index /*j*/, Index e, const HalpernControl& control,
                                   double product) const {
    const double next = view.shadow.latest[e] =
        view.shadow.now[e] - view.shadow.change[e] + control.step * product / (1 + control.lag);
    view.shadow.reflect(e, next, control.age + steps);
  }
};

struct StoreProduct {
  double* target;
  double factor;

  QUADBOUND_KERNEL void operator()(Index /*item*/, Index e, const HalpernControl& /*control*/,
                                   double product) const {
    target[e] = factor * product;
  }
};

/// It carries out the controls' actions on one part.
struct RestartPart {
  HalpernPart part;
  bool is_dual;

  QUADBOUND_KERNEL void operator()(Index /*item*/, Index e, const HalpernControl& control,
                                   double /*product*/) const {
    using Action = HalpernControl::Action;
    if (control.action == Action::go_on) return;
    if (control.action == Action::polish) part.saved[e] = part.latest[e];
    const double start = control.action == Action::restore             ? part.saved[e]
                         : control.action == Action::polish && is_dual ? 0
                                                                       : part.latest[e];
    part.now[e] = part.anchor[e] = part.latest[e] = start;
  }
};

}  // namespace quadbound::kernels
