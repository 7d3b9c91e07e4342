#pragma once

// This file has the doubly nonnegative (DNN) relaxation, as seen from one leaf of one
// branch-and-bound node: an "item". docs/stqp.md derives the iteration and the bound.
//
// The decisions z on the leaf's path are lifted to coordinates zeta = Hz >= 0, and the matrix W
// stands for zeta zeta'. W must lie in the cone {H Y H' : Y positive semidefinite}, and also be
// nonnegative and agree with the other leaves on the blocks of common ancestors.

#include "backend/kernels/jacobi.hpp"

namespace quadbound::kernels {

/// These are the lifted coordinates that belong to one stage. First comes a simplex: the stage's
/// decisions and, above the leaves, the mass passed on. It sums to the mass received, or to 1 at
/// the root. Then come rows, of which only 0 <= row <= 1 is known.
struct DnnBlock {
  Index first;
  Index simplex;
  Index rows;

  [[nodiscard]] QUADBOUND_KERNEL Index mass() const { return first + simplex - 1; }
  [[nodiscard]] QUADBOUND_KERNEL Index first_row() const { return first + simplex; }
  [[nodiscard]] QUADBOUND_KERNEL Index end() const { return first + simplex + rows; }
};

struct DnnShape {
  Index order;  ///< This is the order of W.
  Index rank;   ///< This is the length of z.
  /// This is the shared order of the leading block, which is not the leaf's own.
  Index shared_order;
  Index stages;
  const DnnBlock* blocks;
  const Index* pivots;  ///< This is zeta[pivots[i]] = z[i].
  double reach;         ///< It is at least |z|^2, for the rounding margin.
};

/// This is the cost of a product that is known to be zero at an optimum.
inline constexpr double forbidden_cost = 1e30;

inline constexpr double over_relaxation = 1.7;

/// Matrices are packed.
template <class Real>
struct DnnItem {
  /// This is Z = W + S / penalty, the Douglas-Rachford iterate; S is the cone's dual.
  Real* state;
  Real* vectors;       ///< This is rank x order: an orthonormal basis of H's range.
  const Real* cost;    ///< This is C.
  const Real* shared;  ///< This is the leading block of W, agreed with the other leaves.
  Real weight;
  Real step;  ///< This is 1 / penalty.
};

/// The DNN kernels carve their scratch space from `size(shape)` Reals.
template <class Real>
struct DnnScratch {
  Real* primal;  ///< This is W, packed.
  Real* cone;    ///< This is R, packed.
  Real* square;  ///< This is order x order.
  Real* product;
  Real* reduced;
  Real* values;

  static QUADBOUND_KERNEL Index size(const DnnShape& shape) {
    return 2 * triangle(shape.order) + (shape.order + shape.rank) * shape.order +
           triangle(shape.rank) + shape.rank;
  }

  QUADBOUND_KERNEL DnnScratch(const DnnShape& shape, Real* memory)
      : primal(memory),
        cone(primal + triangle(shape.order)),
        square(cone + triangle(shape.order)),
        product(square + shape.order * shape.order),
        reduced(product + shape.rank * shape.order),
        values(reduced + triangle(shape.rank)) {}

  [[nodiscard]] QUADBOUND_KERNEL Eigenproblem<Real> eigenproblem(const DnnShape& shape,
                                                                 Real* vectors) const {
    return {shape.order, shape.rank, square, vectors, values, product, reduced};
  }
};

/// It finds W, the point of the polyhedron nearest to Z - C / penalty.
template <class Team, class Real>
QUADBOUND_KERNEL void project_on_polyhedron(const Team& team, const DnnShape& shape,
                                            const DnnItem<Real>& item, Real* primal) {
  const Index shared = triangle(shape.shared_order);
  team.for_each(shared, [&](Index e) { primal[e] = item.shared[e]; });
  team.for_each(triangle(shape.order) - shared, [&](Index k) {
    const Index e = shared + k;
    primal[e] = max(item.state[e] - item.step * item.cost[e], Real(0.0));
  });
}

/// Begins an iteration or a certificate: finds W, and 2W - Z for `scratch.eigenproblem`. Z is first
/// rescaled for a step that is `step_change` times as long, which keeps W and S.
template <class Team, class Real>
QUADBOUND_KERNEL void dnn_reflect(const Team& team, const DnnShape& shape,
                                  const DnnItem<Real>& item, Real step_change,
                                  const DnnScratch<Real>& scratch) {
  const Index order = shape.order;
  Real* const square = scratch.square;
  const Real* const primal = scratch.primal;
  Real* const state = item.state;
  project_on_polyhedron(team, shape, item, scratch.primal);
  if (any(step_change != Real(1.0))) {
    team.for_each(triangle(order),
                  [=](Index e) { state[e] = primal[e] + step_change * (state[e] - primal[e]); });
  }
  for_each_entry(team, order, [=](Index e, Index i, Index j) {
    square[i * order + j] = square[j * order + i] = primal[e] + primal[e] - state[e];
  });
}

/// It finds R, the point of the cone nearest to 2W - Z, from the solved eigenproblem.
template <class Team, class Real>
QUADBOUND_KERNEL void project_on_cone(const Team& team, const DnnShape& shape,
                                      const DnnItem<Real>& item, const DnnScratch<Real>& scratch) {
  const Index order = shape.order;
  Real* const cone = scratch.cone;
  team.for_each(triangle(order), [=](Index e) { cone[e] = Real(0.0); });
  for (Index k = 0; k < shape.rank; ++k) {
    const Real value = max(scratch.values[k], Real(0.0));
    if (!any(value > Real(0.0))) continue;
    const Real* const vector = item.vectors + k * order;
    team.for_each(order, [=](Index i) {
      const Real scaled = value * vector[i];
      Real* const row = cone + triangle(i);
      for (Index j = 0; j <= i; ++j) row[j] += scaled * vector[j];
    });
  }
}

/// This is the item's term in the weighted sums from which the shared blocks are formed.
template <class Team, class Real>
QUADBOUND_KERNEL void dnn_propose(const Team& team, const DnnShape& shape,
                                  const DnnItem<Real>& item, Real* outgoing) {
  team.for_each(triangle(shape.shared_order), [&](Index e) {
    outgoing[e] = item.weight * (item.state[e] - item.step * item.cost[e]);
  });
}

/// It ends an over-relaxed iteration, after `dnn_reflect` and its eigenproblem.
template <class Team, class Real>
QUADBOUND_KERNEL void dnn_step(const Team& team, const DnnShape& shape, DnnItem<Real> item,
                               Real step_change, const DnnScratch<Real>& scratch, Real* outgoing) {
  const Real* const primal = scratch.primal;
  const Real* const cone = scratch.cone;
  Real* const state = item.state;
  project_on_cone(team, shape, item, scratch);
  team.for_each(triangle(shape.order),
                [=](Index e) { state[e] += Real(over_relaxation) * (cone[e] - primal[e]); });
  item.step *= step_change;
  dnn_propose(team, shape, item, outgoing);
}

/// It writes the packed W and S of an item whose cost follows its state, each entry `stride` apart.
QUADBOUND_KERNEL void dnn_read(const DnnShape& shape, const double* state, Index stride,
                               const double* shared, double step, double* primal, double* dual) {
  const double* const cost = state + triangle(shape.order) * stride;
  for (Index e = 0; e < triangle(shape.order); ++e) {
    const double own = max(state[e * stride] - step * cost[e * stride], 0.0);
    primal[e] = e < triangle(shape.shared_order) ? shared[e] : own;
    dual[e] = (state[e * stride] - primal[e]) / step;
  }
}

}  // namespace quadbound::kernels
