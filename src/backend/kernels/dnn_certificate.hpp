#pragma once

// This file turns any iterate into a proof. For S with H'SH positive semidefinite and M = C - S,
// zeta'C zeta >= zeta'M zeta, and the least entries of M bound the latter because zeta >= 0.

#include "backend/kernels/dnn_item.hpp"

namespace quadbound::kernels {

/// These are weighted sums over the leaves, which precede the entries of the shared block.
enum DnnTally {
  tally_loss,  ///< This is what the negative entries in rows cost the bound.
  /// This is the size of the terms that were rounded; not finite after a failure.
  tally_magnitude,
  tally_estimate,     ///< This is <C, W>.
  tally_residual,     ///< This is |R - W|^2.
  tally_primal_move,  ///< This is the part of that residual which moves W rather than S.
  tally_shared_move,  ///< This is the same for the shared block. A leaf leaves it to its parent.
  tally_dual_size,
  tally_count,
};

/// This is the most that the rows of `block` can take from zeta'M zeta.
template <class Team, class Real>
QUADBOUND_KERNEL Real loss_in_rows(const Team& team, const DnnBlock& block, const double* caps,
                                   const Real* matrix) {
  const auto cap = [=](Index i) { return Real(caps != nullptr ? caps[i] : 1.0); };
  return sum_of<Real>(team, block.rows, [&](Index k) {
    const Index i = block.first_row() + k;
    Real loss(0.0);
    for (Index j = 0; j < i; ++j) loss += cap(j) * min(matrix[triangle(i) + j], Real(0.0));
    return cap(i) * (loss + loss + cap(i) * min(matrix[triangle(i) + i], Real(0.0)));
  });
}

template <class Team, class Real>
QUADBOUND_KERNEL Real least_in_simplex(const Team& team, const DnnBlock& block,
                                       const Real* matrix) {
  return least_of<Real>(team, block.simplex, [&](Index k) {
    const Index i = block.first + k;
    Real least(infinity);
    for (Index j = block.first; j <= i; ++j) least = min(least, matrix[triangle(i) + j]);
    return least;
  });
}

/// The block's simplex sums to the coordinate `mass`, so its least entries can be charged to that
/// coordinate. What is left is a valid M for the leading coordinates alone.
template <class Team, class Real>
QUADBOUND_KERNEL void fold_into_mass(const Team& team, const DnnBlock& block, Index mass,
                                     Real* matrix) {
  const Real own = least_in_simplex(team, block, matrix);
  team.for_each(block.first, [&](Index j) {
    Real least(infinity);
    for (Index i = block.first; i < block.first_row(); ++i)
      least = min(least, matrix[triangle(i) + j]);
    matrix[packed(mass, j)] += j == mass ? least + least + own : least;
  });
}

/// It changes `dual` (S) at the pivots so that H'SH = FF' up to rounding, where F is built from the
/// negative eigenvalues. Nothing is assumed about their accuracy, or about the eigenvectors. It
/// returns |F|^2. `lift` is H', rank x order.
template <class Team, class Real>
QUADBOUND_KERNEL Real make_dual_feasible(const Team& team, const DnnShape& shape,
                                         const DnnItem<Real>& item, const Real* lift,
                                         const DnnScratch<Real>& scratch, Real* dual) {
  const int order = narrow(shape.order);
  const int rank = narrow(shape.rank);
  Real* const square = scratch.square;
  Real* const product = scratch.product;
  Real* const reduced = scratch.reduced;
  const Rows<Real> lift_rows{lift, rank};

  for_each_entry(team, order, [=](auto e, auto i, auto j) {
    square[i * order + j] = square[j * order + i] = dual[e];
  });
  multiply_rows<Part::whole>(team, Rows<Real>{square, order}, lift_rows, order,
                             [=](auto i, auto j, Real sum) { product[j * order + i] = sum; });
  multiply_rows<Part::lower>(team, lift_rows, Rows<Real>{product, rank}, order,
                             [=](auto i, auto j, Real sum) { reduced[triangle(i) + j] = sum; });

  Real* const roots = scratch.values;
  Real* const factor = product;
  team.for_each(rank, [&](int k) { roots[k] = sqrt(max(-roots[k] / item.step, Real(0.0))); });
  multiply_rows<Part::whole>(
      team, lift_rows, Rows<Real>{item.vectors, rank}, order,
      [=](auto i, auto k, Real sum) { factor[i * rank + k] = sum * roots[k]; });
  const Index* const pivots = shape.pivots;
  multiply_rows<Part::lower>(team, Rows<Real>{factor, rank}, Rows<Real>{factor, rank}, rank,
                             [=](auto i, auto j, Real sum) {
                               dual[packed(pivots[i], pivots[j])] += sum - reduced[triangle(i) + j];
                             });
  return sum_of<Real>(team, rank * rank, [=](int k) { return factor[k] * factor[k]; });
}

/// It writes the item's tallies, and then its weighted M, folded into the shared block. It follows
/// `dnn_reflect` and its eigenproblem, and leaves the iterate as it is.
template <class Team, class Real>
QUADBOUND_KERNEL void dnn_certify(const Team& team, const DnnShape& shape,
                                  const DnnItem<Real>& item, const Real* lift,
                                  const DnnScratch<Real>& scratch, Real* outgoing) {
  const int order = narrow(shape.order);
  const int shared = triangle(narrow(shape.shared_order));
  const Real* const primal = scratch.primal;
  const Real* const cone = scratch.cone;
  const auto record = [&](DnnTally tally, Real value) {
    team.for_each(1, [&](Index) { outgoing[tally] = item.weight * value; });
  };
  const auto squared_norm = [&](const auto& entry) {
    return sum_over_matrix<Real>(team, order, [&](int e) { return entry(e) * entry(e); });
  };

  project_on_cone(team, shape, item, scratch);
  record(tally_estimate,
         sum_over_matrix<Real>(team, order, [&](int e) { return item.cost[e] * primal[e]; }));
  record(tally_residual, squared_norm([&](int e) { return cone[e] - primal[e]; }));
  record(tally_primal_move, squared_norm([&](int e) {
           return e < shared ? Real(0.0)
                             : select(primal[e] > Real(0.0), cone[e] - primal[e], Real(0.0));
         }));
  record(tally_shared_move, Real(0.0));

  Real* const matrix = scratch.cone;  // This is S, and then M.
  const Real penalty = Real(1.0) / item.step;
  team.for_each(triangle(order), [&](int e) {
    matrix[e] = penalty * (cone[e] + item.state[e] - primal[e] - primal[e]);
  });
  record(tally_dual_size, squared_norm([&](int e) { return matrix[e]; }));
  const auto dual_magnitude = [&] {
    return sum_over_matrix<Real>(team, order, [&](int e) { return abs(matrix[e]); });
  };
  const Real before = dual_magnitude();
  const Real factor_magnitude = make_dual_feasible(team, shape, item, lift, scratch, matrix);
  record(tally_magnitude, before + Real(shape.reach) * factor_magnitude + dual_magnitude());
  team.for_each(triangle(order), [&](int e) { matrix[e] = item.cost[e] - matrix[e]; });

  Real loss(0.0);
  if (shape.stages > 1) {
    const DnnBlock& leaf = shape.blocks[shape.stages - 1];
    loss = loss_in_rows(team, leaf, shape.caps, matrix);
    fold_into_mass(team, leaf, shape.blocks[shape.stages - 2].mass(), matrix);
  }
  record(tally_loss, loss);
  team.for_each(shared, [&](int e) { outgoing[tally_count + e] = item.weight * matrix[e]; });
}

}  // namespace quadbound::kernels
