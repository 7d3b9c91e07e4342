#pragma once

#include "engine/convex/interior/standard_form.hpp"
#include "linalg/host.hpp"

namespace quadbound::convex {

/// What the rows A of one cone add to the normal matrix: A' (W'W)^-1 A.
class ConeTerm {
 public:
  ConeTerm(const StandardForm& form, const Section& cone);

  /// Those that occur in its rows, in increasing order.
  [[nodiscard]] const std::vector<int>& variables() const { return variables_; }
  /// Of all columns, in nominal nanoseconds.
  [[nodiscard]] double work() const;
  /// That the first `take` allocates.
  [[nodiscard]] double bytes() const;

  /// The scaling must stay until the columns are added.
  void take(Values scaling, const Host& host);
  /// Adds the column of `variables()[place]`, from the diagonal down, to one indexed by variable.
  void add_column(Index place, std::span<double> column, Vector& scratch) const;

 private:
  struct Cell {
    int row;
    int column;
    double value;  ///< a variable's matrix is the sum of value * (e_row e_column' + its transpose)
  };

  [[nodiscard]] std::span<const Cell> cells_of(Index place) const {
    return std::span(cells_).subspan(entries_.start[place],
                                     entries_.start[place + 1] - entries_.start[place]);
  }
  [[nodiscard]] double work_by_pairs(Index place) const;
  [[nodiscard]] double work_by_product(Index place) const;
  void add_by_pairs(Index place, std::span<double> column) const;
  void add_by_product(Index place, std::span<double> column, Vector& scratch) const;
  void form_gram(const Host& host);

  Section cone_;
  std::vector<int> variables_;
  SparseRows entries_;  // a row for each variable
  Values scaling_;
  const Host* host_ = nullptr;
  std::vector<Cell> cells_;  // of a matrix, in the order of the entries
  // Of a second-order cone.
  Matrix gram_;  // A'JA, from the diagonal on
  Vector pull_;  // A'Jw
};

}  // namespace quadbound::convex
