#pragma once

// This is the linear solve of an ADMM iteration. It replaces the record's unknowns (b, c) by the
// solution of
//
//   (P / rho + W) x + A'u = b,    Ax - u / W = c.

#include "backend/kernels/conic_shape.hpp"

namespace quadbound::kernels {

template <class Real, class Team>
class ConicSolve {
 public:
  QUADBOUND_KERNEL ConicSolve(const Team& team, const ConicShape& shape, Real* record)
      : team_(team), shape_(shape), record_(record) {}

  QUADBOUND_KERNEL void run() const { shape_.gradient_steps > 0 ? by_gradients() : by_factor(); }

 private:
  QUADBOUND_KERNEL void by_factor() const {
    const Real* const inverse_pivots = record_ + shape_.at.inverse_pivots;
    Real* const unknowns = record_ + shape_.at.unknowns;
    multiply(shape_.forward, 1, shape_.levels, unknowns,
             [=](Index i, Real known) { unknowns[i] -= known; });
    for (Index level = shape_.levels; level-- > 0;) {
      multiply(shape_.backward, level, level + 1, unknowns,
               [=](Index i, Real known) { unknowns[i] = unknowns[i] * inverse_pivots[i] - known; });
    }
  }

  /// The steps start at z, which is the solution once ADMM has converged. So their error shrinks
  /// with ADMM's own, and an iteration depends on nothing but its state. No bound rests on them.
  QUADBOUND_KERNEL void by_gradients() const {
    const Index n = shape_.variables;
    const Real* const inverse_pivots = record_ + shape_.at.inverse_pivots;
    const Real* const weight = record_ + shape_.at.weight;
    const Real* const softness = record_ + shape_.at.softness;
    const Real* const z = record_ + shape_.at.primal;
    Real* const unknowns = record_ + shape_.at.unknowns;
    Real* const direction = record_ + shape_.at.gradients;  // It is for x, and then for u.
    Real* const residual = direction + shape_.rows;

    multiply(shape_.forward, 1, shape_.levels, z,
             [=](Index r, Real sum) { unknowns[r] = weight[r] * (sum - unknowns[r]); });
    multiply(shape_.backward, 0, 1, unknowns, [=](Index j, Real sum) {
      residual[j] = unknowns[j] - weight[j] * z[j] - sum;
      unknowns[j] = z[j];
      direction[j] = Real(0.0);
    });
    Real last_size(infinity);
    for (int step = 1; step <= shape_.gradient_steps; ++step) {
      const Real size =
          total(n, [=](Index j) { return inverse_pivots[j] * residual[j] * residual[j]; });
      const Real kept = size / (last_size + Real(1e-300));
      last_size = size;
      team_.for_each(n, [=](Index j) {
        direction[j] = inverse_pivots[j] * residual[j] + kept * direction[j];
      });
      multiply(shape_.forward, 1, shape_.levels, direction,
               [=](Index r, Real sum) { direction[r] = weight[r] * sum; });
      const Real curvature =
          total(n, [=](Index j) { return weight[j] * direction[j] * direction[j]; }) +
          total(shape_.rows - n,
                [=](Index i) { return softness[n + i] * direction[n + i] * direction[n + i]; });
      const Real length = size / (curvature + Real(1e-300));
      team_.for_each(shape_.rows, [=](Index r) { unknowns[r] += length * direction[r]; });
      if (step == shape_.gradient_steps) break;
      multiply(shape_.backward, 0, 1, direction, [=](Index j, Real sum) {
        residual[j] -= length * (weight[j] * direction[j] + sum);
      });
    }
  }

  /// It calls `store(i, the sweep's row i times the vector)` for a range of levels, in their order.
  template <class Store>
  QUADBOUND_KERNEL void multiply(Sweep sweep, Index first_level, Index end_level,
                                 const Real* vector, const Store& store) const {
    const Real* const factor = record_ + ConicLayout::factor;
    const auto terms_of = [=](Index i) {
      const int* const entry = sweep.entry + sweep.start[i];
      const int* const unknown = sweep.unknown + sweep.start[i];
      return [=](Index e) { return factor[entry[e]] * vector[unknown[e]]; };
    };
    const auto length_of = [=](Index i) { return Index{sweep.start[i + 1] - sweep.start[i]}; };
    for (Index level = first_level; level < end_level; ++level) {
      const Index first = shape_.level_start[level];
      const Index count = shape_.level_start[level + 1] - first;
      if (Team::is_serial || count > 1) {
        team_.for_each(count, [=](Index k) {
          store(first + k, interleaved_sum_of<Real>(length_of(first + k), terms_of(first + k)));
        });
      } else {  // A long row has a level to itself.
        const Real sum = total(length_of(first), terms_of(first));
        team_.for_each(1, [=](Index) { store(first, sum); });
      }
    }
  }

  template <class Term>
  QUADBOUND_KERNEL Real total(Index count, const Term& term) const {
    return Team::is_serial ? interleaved_sum_of<Real>(count, term)
                           : sum_of<Real>(team_, count, term);
  }

  const Team& team_;
  const ConicShape& shape_;
  Real* record_;
};

}  // namespace quadbound::kernels
