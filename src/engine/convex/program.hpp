#pragma once

#include <vector>

#include "backend/kernels/conic_shape.hpp"
#include "linalg/dense.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound::convex {

using kernels::ConeKind;

struct Cone {
  ConeKind kind;
  Index order;

  [[nodiscard]] bool is_matrix() const { return kind == ConeKind::semidefinite; }
  [[nodiscard]] Index rows() const { return is_matrix() ? kernels::triangle(order) : order; }
  bool operator==(const Cone&) const = default;
};

/// This is a linear program, plus x'Px / 2 in the objective and cones on the last rows. An
/// equation, or zero cone, is a row with equal sides.
struct Program : LinearProgram {
  /// This is P, semidefinite and with both triangles. No rows stand for zero.
  SparseRows curvature;
  std::vector<Cone> cones;
  /// If it is not empty, it marks the variables whose bounds serve only to prove a bound. The
  /// interior-point method then does not impose them.
  std::vector<bool> is_implied;

  [[nodiscard]] Index first_cone_row() const {
    Index first = rows.count();
    for (const Cone& cone : cones) first -= cone.rows();
    return first;
  }
  /// It calls `visit(cone, its first row)`.
  template <class Visit>
  void for_each_cone(const Visit& visit) const {
    Index first = first_cone_row();
    for (const Cone& cone : cones) visit(cone, std::exchange(first, first + cone.rows()));
  }
  [[nodiscard]] bool has_curvature() const { return curvature.entries() > 0; }
  /// It returns Px.
  [[nodiscard]] Vector curvature_times(Values x) const {
    Vector product(x.size());
    for (Index j = 0; j < curvature.count(); ++j) product[j] = curvature.dot(j, x);
    return product;
  }
  [[nodiscard]] Vector gradient_at(Values x) const {
    Vector gradient = curvature_times(x);
    add_multiple(gradient, 1, cost);
    return gradient;
  }
  /// It subtracts each row times its price.
  void subtract_rows(Values prices, Vector& sum) const {
    for (Index i = 0; i < rows.count(); ++i) {
      if (prices[i] != 0)
        rows.for_each_in_row(i, [&](Index j, double a) { sum[j] -= prices[i] * a; });
    }
  }
  [[nodiscard]] bool has_finite_box() const {
    return largest_size(lower) < infinity && largest_size(upper) < infinity;
  }

  /// It ends a row of a cone: the entry is what was added to `rows`, plus `offset`.
  void end_cone_row(double offset) { end_row(-offset, -offset); }
};

}  // namespace quadbound::convex
