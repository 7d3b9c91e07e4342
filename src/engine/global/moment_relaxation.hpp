#pragma once

// This is the semidefinite relaxation of a model on a finite box. Each box is mapped to [-1, 1]^n,
// so that all have one sparsity pattern, and a triangle inequality means the same in all of them.
//
// The columns are the packed moments Y of the lifted variables, and then the other variables. The
// rows are the model's, the RLT rows, the triangles, and Y itself as a semidefinite cone.

#include <array>
#include <compare>
#include <span>
#include <vector>

#include "core/numbers.hpp"
#include "engine/convex/program.hpp"
#include "engine/global/context.hpp"

namespace quadbound::qcqp {

/// The inequality is a Y_ij + b Y_ik + ab Y_jk >= -1, for i < j < k and signs a and b.
struct Triangle {
  int i;
  int j;
  int k;
  int signs;  ///< Bit 0 is set if a is -1, and bit 1 if b is.

  friend auto operator<=>(const Triangle&, const Triangle&) = default;

  /// It returns the packed entries of Y, and their coefficients.
  [[nodiscard]] std::array<Index, 3> entries() const;
  [[nodiscard]] std::array<double, 3> coefficients() const;
};

/// It finds the most violated, but few on any one pair, which add little and fill the factor in.
std::vector<Triangle> separate_triangles(std::span<const double> moments, int order,
                                         bool only_envelopes, Index most);

class MomentRelaxation {
 public:
  explicit MomentRelaxation(const Context& context);

  /// Of Y. The variables in products and the integers are lifted, unless they are fixed.
  [[nodiscard]] Index order() const { return std::ssize(lifted_) + 1; }
  /// Where the triangles' multipliers start in an iterate.
  [[nodiscard]] Index first_triangle() const;

  [[nodiscard]] convex::Program on(const Box& box, std::span<const Triangle> triangles) const;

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
  void add_rlt_rows(const Row& row, const Box& box, convex::Program& program) const;

  const Context& context_;
  std::vector<Index> lifted_;
  std::vector<Index> place_;   // Each variable has its place in Y here, or 0.
  std::vector<Index> column_;  // Each variable has its column here.
  Index columns_;
  std::vector<const Row*> rlt_rows_;
  Index fixed_rows_;
};

}  // namespace quadbound::qcqp
