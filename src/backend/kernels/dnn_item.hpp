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
  /// No coordinate is larger than its entry here. If it is null, they are at most 1.
  const double* caps = nullptr;
};

/// This is the cost of a product that is known to be zero at an optimum.
inline constexpr double forbidden_cost = 1e30;

inline constexpr double over_relaxation = 1.7;

/// An iteration takes so many Jacobi sweeps. With fewer, what they leave of a large matrix keeps
/// the iterates from converging.
QUADBOUND_KERNEL constexpr int dnn_sweeps(Index order) {
  return order <= 64 ? 1 : order <= 100 ? 2 : 3;
}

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

enum class DnnPass { step, certify };

/// The DNN kernels carve their scratch space from `size` Reals. A step needs the square, the
/// reduced matrix and R one after the other, and so keeps all three in one place.
template <class Real>
struct DnnScratch {
  Real* primal;  ///< This is W, packed.
  Real* square;  ///< This is order x order.
  Real* product;
  Real* values;
  Real* cone;  ///< This is R, packed.
  Real* reduced;

  static QUADBOUND_KERNEL int size(const DnnShape& shape, DnnPass pass = DnnPass::certify) {
    const int order = narrow(shape.order);
    const int rank = narrow(shape.rank);
    return triangle(order) + (order + rank) * order + rank +
           (pass == DnnPass::certify ? triangle(order) + triangle(rank) : 0);
  }

  QUADBOUND_KERNEL DnnScratch(const DnnShape& shape, Real* memory, DnnPass pass = DnnPass::certify)
      : primal(memory),
        square(primal + triangle(narrow(shape.order))),
        product(square + narrow(shape.order) * narrow(shape.order)),
        values(product + narrow(shape.rank) * narrow(shape.order)),
        cone(pass == DnnPass::certify ? values + narrow(shape.rank) : square),
        reduced(pass == DnnPass::certify ? cone + triangle(narrow(shape.order)) : square) {}

  [[nodiscard]] QUADBOUND_KERNEL Eigenproblem<Real> eigenproblem(const DnnShape& shape,
                                                                 Real* vectors) const {
    return {shape.order, shape.rank, square, vectors, values, product, reduced};
  }
};

/// It finds W, the point of the polyhedron nearest to Z - C / penalty.
template <class Team, class Real>
QUADBOUND_KERNEL void project_on_polyhedron(const Team& team, const DnnShape& shape,
                                            const DnnItem<Real>& item, Real* primal) {
  const int shared = triangle(narrow(shape.shared_order));
  copy(team, shared, item.shared, primal);
  const Real* const state = item.state + shared;
  const Real* const cost = item.cost + shared;
  const Real step = item.step;
  team.for_each(triangle(narrow(shape.order)) - shared,
                [=](int e) { primal[shared + e] = max(state[e] - step * cost[e], Real(0.0)); });
}

/// It begins an iteration or a certificate with W, and 2W - Z for `scratch.eigenproblem`. Z is
/// first rescaled for a step that is `step_change` times as long, which keeps W and S.
template <class Team, class Real>
QUADBOUND_KERNEL void dnn_reflect(const Team& team, const DnnShape& shape,
                                  const DnnItem<Real>& item, Real step_change,
                                  const DnnScratch<Real>& scratch) {
  const int order = narrow(shape.order);
  Real* const square = scratch.square;
  const Real* const primal = scratch.primal;
  Real* const state = item.state;
  project_on_polyhedron(team, shape, item, scratch.primal);
  if (any(step_change != Real(1.0))) {
    team.for_each(triangle(order),
                  [=](int e) { state[e] = primal[e] + step_change * (state[e] - primal[e]); });
  }
  for_each_entry(team, order, [=](auto e, auto i, auto j) {
    square[i * order + j] = square[j * order + i] = primal[e] + primal[e] - state[e];
  });
}

/// It finds R, the point of the cone nearest to 2W - Z, from the solved eigenproblem.
template <class Team, class Real>
QUADBOUND_KERNEL void project_on_cone(const Team& team, const DnnShape& shape,
                                      const DnnItem<Real>& item, const DnnScratch<Real>& scratch) {
  const int order = narrow(shape.order);
  const int rank = narrow(shape.rank);
  Real* const cone = scratch.cone;
  const Real* const values = scratch.values;
  if constexpr (Team::is_serial) {
    set_to_zero(team, triangle(order), cone);
    for (int k = 0; k < rank; ++k) {
      const Real value = max(values[k], Real(0.0));
      if (!any(value > Real(0.0))) continue;
      const Real* const vector = item.vectors + k * order;
      for (int i = 0; i < order; ++i) {
        const Real scaled = value * vector[i];
        Real* const row = cone + triangle(i);
        for (int j = 0; j <= i; ++j) row[j] += scaled * vector[j];
      }
    }
  } else {
    for_each_entry(team, order, [&](int e, int i, int j) {
      Real sum(0.0);
      const Real* vector = item.vectors;
      for (int k = 0; k < rank; ++k, vector += order) {
        if (values[k] > Real(0.0)) sum += values[k] * vector[i] * vector[j];
      }
      cone[e] = sum;
    });
  }
}

/// This is the item's term in the weighted sums from which the shared blocks are formed.
template <class Team, class Real, class Sent>
QUADBOUND_KERNEL void dnn_propose(const Team& team, const DnnShape& shape,
                                  const DnnItem<Real>& item, Sent* outgoing) {
  team.for_each(triangle(narrow(shape.shared_order)), [&](int e) {
    outgoing[e] = item.weight * (item.state[e] - item.step * item.cost[e]);
  });
}

/// It ends an over-relaxed iteration, after `dnn_reflect` and its eigenproblem.
template <class Team, class Real, class Sent>
QUADBOUND_KERNEL void dnn_step(const Team& team, const DnnShape& shape, DnnItem<Real> item,
                               Real step_change, const DnnScratch<Real>& scratch, Sent* outgoing) {
  const Real* const primal = scratch.primal;
  const Real* const cone = scratch.cone;
  Real* const state = item.state;
  project_on_cone(team, shape, item, scratch);
  team.for_each(triangle(narrow(shape.order)),
                [=](int e) { state[e] += Real(over_relaxation) * (cone[e] - primal[e]); });
  item.step *= step_change;
  dnn_propose(team, shape, item, outgoing);
}

/// Rotations in single precision take the vectors slightly out of H's range, and spoil their
/// angles. It projects them back on `basis`, which spans that range, and takes one Newton-Schulz
/// step towards orthonormal rows.
template <class Team, class Real>
QUADBOUND_KERNEL void restore_basis(const Team& team, const DnnShape& shape, const Real* basis,
                                    Real* vectors, const DnnScratch<Real>& scratch) {
  const int order = narrow(shape.order);
  const int rank = narrow(shape.rank);
  Real* const square = scratch.square;
  Real* const product = scratch.product;
  // With U = VB', the new rows are (3I - UU') UB / 2.
  multiply_rows<Part::whole>(team, Rows<Real>{vectors, rank}, Rows<Real>{basis, rank}, order,
                             [=](auto i, auto j, Real sum) { square[i * rank + j] = sum; });
  for_each_cell(team, rank, order,
                [=](int k, int j) { vectors[j * rank + k] = basis[k * order + j]; });
  const Rows<Real> turns{square, rank};
  multiply_rows<Part::whole>(team, turns, Rows<Real>{vectors, order}, rank,
                             [=](auto i, auto j, Real sum) { product[j * rank + i] = sum; });
  multiply_rows<Part::lower>(team, turns, turns, rank, [&](auto i, auto j, Real sum) {
    scratch.reduced[triangle(i) + j] = Real(i == j ? 1.5 : 0.0) - Real(0.5) * sum;
  });
  for_each_entry(team, rank, [&](auto e, auto i, auto j) {
    square[i * rank + j] = square[j * rank + i] = scratch.reduced[e];
  });
  multiply_rows<Part::whole>(team, turns, Rows<Real>{product, order}, rank,
                             [=](auto i, auto j, Real sum) { vectors[i * order + j] = sum; });
}

}  // namespace quadbound::kernels
