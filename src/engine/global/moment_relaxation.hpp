#pragma once

// This is the semidefinite relaxation of a model on a finite box. Each box is mapped to [-1, 1]^n,
// so that all have one sparsity pattern, and a triangle inequality means the same in all of them.
//
// The columns are the packed moments Y of the lifted variables, and then the other variables. The
// rows are the model's, the RLT rows, the triangles, and Y itself as a semidefinite cone.
//
// A triangle is on three forms: affine functions of s that lie in [-1, 1]. They are 1, the entries
// of s, and the short inequalities. For x + y <= 1, the slack thus counts as much as x and y do.

#include <span>
#include <vector>

#include "core/numbers.hpp"
#include "engine/convex/program.hpp"
#include "engine/global/context.hpp"
#include "engine/global/short_choices.hpp"
#include "engine/global/triangles.hpp"

namespace quadbound::qcqp {

class MomentRelaxation {
 public:
  explicit MomentRelaxation(const Context& context);

  /// Of Y. The variables in products and the integers are lifted, unless they are fixed or
  /// the last of a short choice.
  [[nodiscard]] Index order() const { return std::ssize(lifted_) + 1; }
  /// Where the triangles' multipliers start in an iterate.
  [[nodiscard]] Index first_triangle() const;

  [[nodiscard]] convex::Program on(const Box& box, std::span<const Triangle> triangles) const;

  [[nodiscard]] std::vector<Triangle> violated_triangles(const Box& box,
                                                         std::span<const double> columns,
                                                         const TriangleQuota& quota) const;
  [[nodiscard]] Index form_count() const { return order() + std::ssize(short_rows_); }
  /// It says whether the program is little more than Y's cone and its triangles. Equations, further
  /// columns and many long rows all make its linear systems ill conditioned.
  [[nodiscard]] bool is_loosely_tied() const;

  /// It proves a bound from the multipliers of the linear rows, with the cone's chosen anew. What
  /// an unconverged iterate lacks then costs one eigenvalue, and not the sum of all its residuals.
  [[nodiscard]] double spectral_bound(const convex::Program& program, Vector y) const;

  /// The model's point for a row of Y. Row 0 is the relaxation's own.
  [[nodiscard]] Point point_of(const Box& box, std::span<const double> columns, Index row) const;
  /// For each variable, how much of the bound's error is due to its products.
  [[nodiscard]] std::vector<double> branching_scores(const convex::Program& program,
                                                     const convex::Iterate& iterate) const;

 private:
  /// It calls `add(column, value)` for the function times the moment `factor`, and returns its
  /// range of constants. A factor other than 0 needs a linear function of lifted variables.
  template <class Add>
  Interval expand(const Quadratic& function, const Box& box, Index factor, const Add& add) const;
  /// It does the same for a row. A short choice keeps its last variable, as a range of constants.
  template <class Add>
  Interval expand(const Row& row, const Box& box, const Add& add) const;
  void add_rlt_rows(const Row& row, const Box& box, convex::Program& program) const;
  /// Each row is a form, and its columns are places in Y.
  [[nodiscard]] SparseRows forms_on(const Box& box) const;

  const Context& context_;
  ShortChoices choices_;
  std::vector<Index> lifted_;
  std::vector<Index> place_;   // Each variable has its place in Y here, or 0.
  std::vector<Index> column_;  // Each variable has its column here, or -1.
  Index columns_;
  std::vector<const Row*> short_rows_;
  std::vector<const Row*> rlt_rows_;  // Their products with all bounds are always there.
  Index fixed_rows_;
};

}  // namespace quadbound::qcqp
