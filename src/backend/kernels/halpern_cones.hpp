#pragma once

// This finishes a Halpern step on the rows of a cone. A matrix's entries off the diagonal are times
// the root of 2 here, so that both kinds of cone are their own duals.

#include "backend/kernels/conic_shape.hpp"
#include "backend/kernels/halpern.hpp"
#include "backend/kernels/jacobi.hpp"

namespace quadbound::kernels {

struct StepCones {
  HalpernView view;
  double steps;
  const ConeView* cones;
  Index cone_count;
  double* matrices;  ///< Each member has `matrix_entries` here: eigenvectors, and scratch.
  Index matrix_entries;

  /// An item is one cone of one member.
  template <class Team, class Eigensolver>
  QUADBOUND_KERNEL void operator()(const Team& team, Index item,
                                   const Eigensolver& eigensolver) const {
    const Index member = item / cone_count;
    const ConeView cone = cones[item % cone_count];
    double* const v = view.slacks + member * view.cone_rows + cone.first_row - view.scalar_rows;
    if (cone.kind == ConeKind::second_order) {
      step_second_order(team, cone, member, v);
    } else {
      step_semidefinite(team, cone, member, v, eigensolver);
    }
  }

 private:
  /// `missing` is what takes an entry of v into the narrowed cone.
  QUADBOUND_KERNEL void finish(const ConeView& cone, Index member, double* v, Index k,
                               double missing) const {
    const HalpernControl& control = view.controls[member];
    const Index e = (cone.first_row + k) * view.members + member;
    v[k] += missing;
    view.y.record(e, missing / control.softness);
    view.y.reflect(e, missing / control.softness, control.age + steps);
  }

  template <class Team>
  QUADBOUND_KERNEL void step_second_order(const Team& team, const ConeView& cone, Index member,
                                          double* v) const {
    const double height = v[0] - view.controls[member].margin;
    const double radius =
        sqrt(sum_of<double>(team, cone.order - 1, [=](Index k) { return v[k + 1] * v[k + 1]; }));
    const double share = min(max((radius - height) / 2, 0.0) / (radius + 1e-300), 1.0);
    team.sync();
    team.for_each(cone.order, [&](Index k) {
      finish(cone, member, v, k, k == 0 ? max(-height, share * radius) : -share * v[k]);
    });
  }

  template <class Team, class Eigensolver>
  QUADBOUND_KERNEL void step_semidefinite(const Team& team, const ConeView& cone, Index member,
                                          double* v, const Eigensolver& eigensolver) const {
    constexpr double root = 1.4142135623730951;
    const Index order = cone.order;
    const double margin = view.controls[member].margin;
    double* const vectors = matrices + member * matrix_entries + cone.vectors;
    double* const matrix = matrices + member * matrix_entries + cone.scratch;
    double* const values = matrix + order * order;
    double* const reduced = values + order;
    for_each_entry(team, order, [=](Index e, Index i, Index j) {
      matrix[i * order + j] = matrix[j * order + i] = i == j ? v[e] - margin : v[e] / root;
    });
    eigensolver(team, Eigenproblem<double>{order, order, matrix, vectors, values,
                                           reduced + triangle(order), reduced});
    // The scratch takes the negative part's factor, with each row's entries together.
    team.for_each(order * order, [=](Index e) {
      matrix[e] = sqrt(max(-values[e % order], 0.0)) * vectors[e % order * order + e / order];
    });
    for_each_entry(team, order, [&](Index e, Index i, Index j) {
      const auto sum = interleaved_sum_of<double>(
          order, [=](Index k) { return matrix[i * order + k] * matrix[j * order + k]; });
      finish(cone, member, v, e, i == j ? sum : root * sum);
    });
  }
};

}  // namespace quadbound::kernels
