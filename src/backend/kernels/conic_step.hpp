#pragma once

// One iteration of over-relaxed ADMM on a conic program, in Douglas-Rachford form:
//
//   z = the projection of v,   x = the proximal point of 2z - v,   v += relaxation ((x, Ax) - z).
//
// An exact iteration also writes y = rho W (v - z), and makes sure that it is in the polar cone.

#include "backend/kernels/conic_solve.hpp"
#include "backend/kernels/jacobi.hpp"

namespace quadbound::kernels {

template <class Real, class Team>
class ConicStep {
 public:
  QUADBOUND_KERNEL ConicStep(const Team& team, const ConicShape& shape, Real* record, bool is_exact)
      : team_(team), shape_(shape), record_(record), is_exact_(is_exact) {}

  /// `Eigensolver` has the two factories of Jacobi.
  template <class Eigensolver>
  QUADBOUND_KERNEL void project(const ConeView& cone) const {
    if (cone.kind == ConeKind::second_order) {
      project_on_second_order(cone);
    } else {
      const bool converges = is_exact_ || shape_.always_projects_exactly;
      project_on_semidefinite(
          cone, converges ? Eigensolver::to_convergence() : Eigensolver::for_positive_part());
    }
  }

  /// It does all that follows the projections on the cones.
  QUADBOUND_KERNEL void advance() const {
    const ConicLayout& at = shape_.at;
    const Real* const lower = record_ + at.lower;
    const Real* const upper = record_ + at.upper;
    const Real* const weight = record_ + at.weight;
    const Real* const softness = record_ + at.softness;
    const Real* const cost = record_ + at.cost;
    Real* const v = record_ + at.state;
    Real* const z = record_ + at.primal;
    Real* const y = record_ + at.dual;
    Real* const unknowns = record_ + at.unknowns;
    const int* const unknown_of_row = shape_.unknown_of_row;
    const Index variables = shape_.variables;
    const Index interval_rows = shape_.interval_rows;
    const Real penalty = record_[ConicLayout::penalty];
    const Real step = Real(1.0) / penalty;
    const bool is_exact = is_exact_;

    team_.for_each(shape_.rows, [=](Index r) {
      if (r < interval_rows) {
        z[r] = min(max(v[r], lower[r]), upper[r]);
        if (is_exact) y[r] = penalty * weight[r] * (v[r] - z[r]);
      }
      const Real reflected = z[r] + z[r] - v[r];
      unknowns[unknown_of_row[r]] =
          r < variables ? weight[r] * reflected - step * cost[r] : reflected;
    });
    ConicSolve<Real, Team>(team_, shape_, record_).run();
    team_.for_each(shape_.rows, [=](Index r) {
      const Real solved = unknowns[unknown_of_row[r]];
      v[r] += Real(conic_relaxation) *
              (r < variables ? solved - z[r] : z[r] - v[r] + softness[r] * solved);
    });
  }

 private:
  QUADBOUND_KERNEL void project_on_second_order(const ConeView& cone) const {
    const Real* const apex = rows_of(cone, shape_.at.lower);
    const Real* const v = rows_of(cone, shape_.at.state);
    Real* const z = rows_of(cone, shape_.at.primal);
    Real* const y = rows_of(cone, shape_.at.dual);
    const Real height = v[0] - apex[0];
    const Real radius = sqrt(sum_of<Real>(team_, cone.order - 1, [=](Index k) {
      return (v[k + 1] - apex[k + 1]) * (v[k + 1] - apex[k + 1]);
    }));
    const Real kept =
        min(max(Real(0.5) * (radius + height), Real(0.0)) / (radius + Real(1e-300)), Real(1.0));
    const Real removed = Real(1.0) - kept;
    const Real scale = multiplier_scale(cone);
    const Real beyond_rounding(1 + static_cast<double>(cone.order + 8) * epsilon);
    const Real depth = max(-height, removed * radius) * beyond_rounding;
    const bool is_exact = is_exact_;
    team_.for_each(cone.order, [=](Index k) {
      z[k] = apex[k] + (k == 0 ? max(height, kept * radius) : kept * (v[k] - apex[k]));
      if (is_exact) y[k] = scale * (k == 0 ? -depth : removed * (v[k] - apex[k]));
    });
  }

  template <class Eigensolver>
  QUADBOUND_KERNEL void project_on_semidefinite(const ConeView& cone,
                                                const Eigensolver& eigensolver) const {
    const Index order = cone.order;
    const Real* const apex = rows_of(cone, shape_.at.lower);
    const Real* const v = rows_of(cone, shape_.at.state);
    Real* const z = rows_of(cone, shape_.at.primal);
    Real* const y = rows_of(cone, shape_.at.dual);
    Real* const matrix = record_ + cone.scratch;
    Real* const values = matrix + order * order;
    Real* const reduced = values + order;
    Real* const vectors = record_ + cone.vectors;
    for_each_entry(team_, order, [=](Index e, Index i, Index j) {
      matrix[i * order + j] = matrix[j * order + i] = v[e] - apex[e];
      z[e] = apex[e];
    });
    eigensolver(team_, Eigenproblem<Real>{order, order, matrix, vectors, values,
                                          reduced + triangle(order), reduced});
    for (Index k = 0; k < order; ++k)
      add_outer_product(order, max(values[k], Real(0.0)), vectors + k * order, z);
    if (!is_exact_) return;

    // A sum of outer products is definite however inexact the vectors are. Rounding is made up for
    // on the diagonal. Entries off it count twice in <Y, Z>.
    team_.for_each(triangle(order), [=](Index e) { y[e] = Real(0.0); });
    for (Index k = 0; k < order; ++k)
      add_outer_product(order, min(values[k], Real(0.0)), vectors + k * order, y);
    const Real scale = multiplier_scale(cone);
    const double beyond_rounding = 1 + static_cast<double>(order * (order + 8)) * epsilon;
    for_each_entry(team_, order, [=](Index e, Index i, Index j) {
      y[e] *= scale * Real(i == j ? beyond_rounding : 2.0);
    });
  }

  QUADBOUND_KERNEL void add_outer_product(Index order, Real size, const Real* vector,
                                          Real* sum) const {
    if (!any(size != Real(0.0))) return;
    team_.for_each(order, [=](Index i) {
      const Real scaled = size * vector[i];
      Real* const row = sum + triangle(i);
      for (Index j = 0; j <= i; ++j) row[j] += scaled * vector[j];
    });
  }

  [[nodiscard]] QUADBOUND_KERNEL Real* rows_of(const ConeView& cone, Index array) const {
    return record_ + array + cone.first_row;
  }
  [[nodiscard]] QUADBOUND_KERNEL Real multiplier_scale(const ConeView& cone) const {
    return record_[ConicLayout::penalty] * *rows_of(cone, shape_.at.weight);
  }

  const Team& team_;
  const ConicShape& shape_;
  Real* record_;
  bool is_exact_;
};

}  // namespace quadbound::kernels
