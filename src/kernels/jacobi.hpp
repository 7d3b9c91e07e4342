#pragma once

#include "kernels/small_matrix.hpp"

namespace quadbound::kernels {

/// The eigenproblem of a symmetric matrix restricted to a subspace.
template <class Real>
struct Eigenproblem {
  Index order;
  Index rank;          ///< the dimension of the subspace
  const Real* matrix;  ///< order x order
  Real* vectors;       ///< rank x order: any orthonormal basis on entry, eigenvectors on exit
  Real* values;        ///< rank
  Real* product;       ///< scratch, rank x order
  Real* reduced;       ///< scratch, packed, of order `rank`
};

/// Cyclic Jacobi from the basis on entry. When that is the last iteration's eigenvectors, one
/// sweep suffices.
struct Jacobi {
  int sweeps;
  /// A pair with a_pp, a_qq < 0 and a_pq^2 < negative_slack * a_pp * a_qq is not rotated.
  /// The positive part does not depend on such pairs, and they are most of a low-rank solution.
  double negative_slack;

  static QUADBOUND_KERNEL Jacobi for_positive_part() { return {1, 4e-3}; }
  static QUADBOUND_KERNEL Jacobi to_convergence() { return {12, 0}; }

  template <class Team, class Real>
  QUADBOUND_KERNEL void operator()(const Team& team, const Eigenproblem<Real>& problem) const {
    const Index order = problem.order;
    const Index rank = problem.rank;
    Real* const reduced = problem.reduced;
    Real* const product = problem.product;
    const Rows<Real> vectors{problem.vectors, rank};
    multiply_rows<Part::whole>(team, Rows<Real>{problem.matrix, order}, vectors, order,
                               [=](Index i, Index j, Real sum) { product[j * order + i] = sum; });
    multiply_rows<Part::lower>(team, vectors, Rows<Real>{product, rank}, order,
                               [=](Index i, Index j, Real sum) { reduced[triangle(i) + j] = sum; });

    const Real size = sum_of<Real>(team, rank, [&](Index i) { return abs(reduced[packed(i, i)]); });
    const Real noise = Real(1e-28) * size * size + Real(1e-200);
    bool rotated = true;
    for (int sweep = 0; sweep < sweeps && rotated; ++sweep) {
      rotated = false;
      for (Index q = 1; q < rank; ++q) {
        for (Index p = 0; p < q; ++p) {
          const Real diagonal_p = reduced[triangle(p) + p];
          const Real diagonal_q = reduced[triangle(q) + q];
          const Real coupling = reduced[triangle(q) + p];
          const Real both_negative = min(diagonal_p, Real(0.0)) * min(diagonal_q, Real(0.0));
          if (any(coupling * coupling > Real(negative_slack) * both_negative + noise)) {
            rotate(team, problem, p, q);
            rotated = true;
          }
        }
      }
    }
    team.for_each(rank, [&](Index i) { problem.values[i] = reduced[packed(i, i)]; });
  }

 private:
  template <class Team, class Real>
  static QUADBOUND_KERNEL void rotate(const Team& team, const Eigenproblem<Real>& problem, Index p,
                                      Index q) {
    Real* const reduced = problem.reduced;
    Real* const row_p = reduced + triangle(p);
    Real* const row_q = reduced + triangle(q);
    const Real a_pp = row_p[p];
    const Real a_qq = row_q[q];
    const Real a_pq = row_q[p];
    team.sync();

    // rise / run is tan(angle / 2) to within 8%, and exact in the limit of small angles. Cayley's
    // formulas make it an orthogonal rotation with one division and no square root.
    const Real spread = abs(a_qq - a_pp);
    const Real rise = select(a_qq < a_pp, -a_pq, a_pq);
    const Real run =
        max(spread + spread, Real(1.3) * spread + Real(2.4) * abs(a_pq)) + Real(1e-120);
    const Real scale = Real(1.0) / (run * run + rise * rise);
    const Real cosine = (run * run - rise * rise) * scale;
    const Real sine = (rise + rise) * run * scale;
    const auto turn = [=](Real& first, Real& second) {
      const Real old_first = first;
      const Real old_second = second;
      first = cosine * old_first - sine * old_second;
      second = sine * old_first + cosine * old_second;
    };

    team.for_each(1, [=](Index) {
      Real pp = a_pp, pq = a_pq, qp = a_pq, qq = a_qq;
      turn(pp, pq);
      turn(qp, qq);
      turn(pp, qp);
      turn(pq, qq);
      row_p[p] = pp;
      row_q[p] = qp;
      row_q[q] = qq;
    });
    team.for_each(p, [=](Index k) { turn(row_p[k], row_q[k]); });
    team.for_each(q - p - 1,
                  [=](Index k) { turn(reduced[triangle(p + 1 + k) + p], row_q[p + 1 + k]); });
    team.for_each(problem.rank - q - 1, [=](Index k) {
      Real* const row = reduced + triangle(q + 1 + k);
      turn(row[p], row[q]);
    });
    Real* const vector_p = problem.vectors + p * problem.order;
    Real* const vector_q = problem.vectors + q * problem.order;
    team.for_each(problem.order, [=](Index k) { turn(vector_p[k], vector_q[k]); });
  }
};

}  // namespace quadbound::kernels
