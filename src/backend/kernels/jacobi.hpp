#pragma once

#include "backend/kernels/small_matrix.hpp"

namespace quadbound::kernels {

/// This is the eigenproblem of a symmetric matrix restricted to a subspace.
template <class Real>
struct Eigenproblem {
  Index order;
  Index rank;          ///< This is the dimension of the subspace.
  const Real* matrix;  ///< It is order x order.
  /// It is rank x order, with any orthonormal basis on entry and eigenvectors on exit.
  Real* vectors;
  Real* values;   ///< There are `rank` of them.
  Real* product;  ///< This is scratch, rank x order.
  Real* reduced;  ///< This is scratch, packed, of order `rank`. It may be `matrix`.
};

/// What `product` must hold for a solver that keeps three matrices with aligned rows.
QUADBOUND_KERNEL constexpr Index padded_scratch_size(Index order) {
  return order > 0 ? 3 * order * (order + 7) + 8 : 0;
}

/// A projection on the semidefinite cone needs the matrix, its eigenvalues, and a solver's scratch.
QUADBOUND_KERNEL constexpr Index semidefinite_scratch_size(Index order) {
  return order * order + order + triangle(order) + padded_scratch_size(order);
}

/// It fills `reduced` with the matrix in the basis on entry. It returns the squared rounding level.
template <class Team, class Real>
QUADBOUND_KERNEL Real reduce_to_subspace(const Team& team, const Eigenproblem<Real>& problem) {
  const int order = narrow(problem.order);
  const int rank = narrow(problem.rank);
  Real* const reduced = problem.reduced;
  Real* const product = problem.product;
  const Rows<Real> vectors{problem.vectors, rank};
  multiply_rows<Part::whole>(team, Rows<Real>{problem.matrix, order}, vectors, order,
                             [=](auto i, auto j, Real sum) { product[j * order + i] = sum; });
  multiply_rows<Part::lower>(team, vectors, Rows<Real>{product, rank}, order,
                             [=](auto i, auto j, Real sum) { reduced[triangle(i) + j] = sum; });
  const Real size = sum_of<Real>(team, rank, [&](int i) { return abs(reduced[triangle(i) + i]); });
  return Real(is_single<Real> ? 1e-16 : 1e-28) * size * size +
         Real(is_single<Real> ? 1e-30 : 1e-200);
}

template <class Real>
struct Rotation {
  Real cosine;
  Real sine;

  /// It returns the rotation that nearly removes a_pq.
  static QUADBOUND_KERNEL Rotation for_pair(Real a_pp, Real a_qq, Real a_pq) {
    // rise / run is tan(angle / 2) to within 8%, and exact in the limit of small angles. Cayley's
    // formulas make it an orthogonal rotation with one division and no square root.
    const Real spread = abs(a_qq - a_pp);
    const Real rise = select(a_qq < a_pp, -a_pq, a_pq);
    const Real run = max(spread + spread, Real(1.3) * spread + Real(2.4) * abs(a_pq)) +
                     Real(is_single<Real> ? 1e-17 : 1e-120);
    const Real scale = (rise + rise) / (run * run + rise * rise);
    // A cosine that is formed from 1 has no bias, which would shrink the basis over many turns.
    return {Real(1.0) - rise * scale, run * scale};
  }

  QUADBOUND_KERNEL void turn(Real& first, Real& second) const {
    const Real old_first = first;
    const Real old_second = second;
    first = cosine * old_first - sine * old_second;
    second = sine * old_first + cosine * old_second;
  }
};

/// Cyclic Jacobi starts from the basis on entry. From the last eigenvectors, few sweeps suffice.
struct Jacobi {
  int sweeps;
  /// A pair with a_pp, a_qq < 0 and a_pq^2 < negative_slack * a_pp * a_qq is not rotated.
  /// The positive part does not depend on such pairs, and they are most of a low-rank solution.
  double negative_slack;

  static QUADBOUND_KERNEL Jacobi for_positive_part(int sweeps = 1) { return {sweeps, 4e-3}; }
  static QUADBOUND_KERNEL Jacobi to_convergence() { return {12, 0}; }

  template <class Real>
  [[nodiscard]] QUADBOUND_KERNEL bool needs_rotation(Real a_pp, Real a_qq, Real a_pq,
                                                     Real noise) const {
    const Real both_negative = min(a_pp, Real(0.0)) * min(a_qq, Real(0.0));
    return any(a_pq * a_pq > Real(negative_slack) * both_negative + noise);
  }

  template <class Real>
  QUADBOUND_KERNEL void operator()(const SerialTeam& team,
                                   const Eigenproblem<Real>& problem) const {
    const Real noise = reduce_to_subspace(team, problem);
    const Real* const reduced = problem.reduced;
    bool rotated = true;
    for (int sweep = 0; sweep < sweeps && rotated; ++sweep) {
      rotated = false;
      for (Index q = 1; q < problem.rank; ++q) {
        const Real* const row_q = reduced + triangle(q);
        for (Index p = 0; p < q; ++p) {
          if (!needs_rotation(reduced[triangle(p) + p], row_q[q], row_q[p], noise)) continue;
          rotate(problem, p, q);
          rotated = true;
        }
      }
    }
    for (Index i = 0; i < problem.rank; ++i) problem.values[i] = reduced[packed(i, i)];
  }

 private:
  template <class Real>
  static QUADBOUND_KERNEL void rotate(const Eigenproblem<Real>& problem, Index p, Index q) {
    Real* const reduced = problem.reduced;
    Real* const row_p = reduced + triangle(p);
    Real* const row_q = reduced + triangle(q);
    Real pp = row_p[p], pq = row_q[p], qp = pq, qq = row_q[q];
    const auto rotation = Rotation<Real>::for_pair(pp, qq, pq);
    rotation.turn(pp, pq);
    rotation.turn(qp, qq);
    rotation.turn(pp, qp);
    rotation.turn(pq, qq);
    row_p[p] = pp;
    row_q[p] = qp;
    row_q[q] = qq;

    for (Index k = 0; k < p; ++k) rotation.turn(row_p[k], row_q[k]);
    for (Index k = p + 1; k < q; ++k) rotation.turn(reduced[triangle(k) + p], row_q[k]);
    const Index rank = problem.rank;
    for (Index k = q + 1; k < rank; ++k)
      rotation.turn(reduced[triangle(k) + p], reduced[triangle(k) + q]);
    const Index order = problem.order;
    Real* const vector_p = problem.vectors + p * order;
    Real* const vector_q = problem.vectors + q * order;
    for (Index k = 0; k < order; ++k) rotation.turn(vector_p[k], vector_q[k]);
  }
};

}  // namespace quadbound::kernels
