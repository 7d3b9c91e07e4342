#pragma once

#include "engine/convex/interior/semidefinite.hpp"
#include "linalg/sparse_ldl.hpp"

namespace quadbound::convex {

/// A semidefinite cone has no rows in the Newton matrix. It adds <F_i, Z F_j S^-1> for each pair of
/// its variables instead, where F_j is the matrix of variable j.
class SchurTerm {
 public:
  SchurTerm(const StandardForm& form, const Section& cone);

  /// These occur in the cone. Those with the most entries come first.
  [[nodiscard]] const std::vector<int>& variables() const { return variables_; }
  /// This is the work of `add_to`, in nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }

  void add_to(SparseLdl& matrix, const SemidefiniteCone& cone, const Host& host) const;

 private:
  struct Cell {
    int row;
    int column;
    double value;  ///< A matrix is the sum of value * (e_row e_column' + its transpose).
  };
  static constexpr Index lanes = 8;
  using Lanes = std::array<double, lanes>;
  struct Scratch {
    std::vector<Lanes> side_by_side;
    Vector by_cell;
    Vector left;
    Vector right;
    Vector product;
    std::vector<int> place_of_row;
  };

  [[nodiscard]] std::span<const Cell> cells_of(Index place) const {
    return std::span(cells_).subspan(first_cell_[place],
                                     first_cell_[place + 1] - first_cell_[place]);
  }
  /// These are the two ways to add a variable's column, from its own row on.
  void add_by_pairs(Index place, const SemidefiniteCone& cone, Scratch& scratch,
                    SparseLdl& matrix) const;
  void add_by_products(std::span<const Index> places, const SemidefiniteCone& cone,
                       Scratch& scratch, SparseLdl& matrix) const;
  void multiply_out(Index place, const SemidefiniteCone& cone, Scratch& scratch) const;

  Index order_;
  std::vector<int> variables_;
  std::vector<Index> first_cell_{0};
  std::vector<Cell> cells_;
  std::vector<bool> suits_product_;
  double work_ = 0;
};

}  // namespace quadbound::convex
