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
  [[nodiscard]] bool has_finite_box() const {
    return largest_size(lower) < infinity && largest_size(upper) < infinity;
  }

  /// It ends a row of a cone: the entry is what was added to `rows`, plus `offset`.
  void end_cone_row(double offset) { end_row(-offset, -offset); }
};

}  // namespace quadbound::convex
