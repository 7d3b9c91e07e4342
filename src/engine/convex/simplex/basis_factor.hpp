#pragma once

// This is the LU factor of a basis of [A I], with the update of Forrest and Tomlin. Each basic
// variable has the position of its pivot's row. A basic slack needs no elimination, and so a new
// row joins the factor as it stands.

#include "engine/convex/simplex/markowitz.hpp"

namespace quadbound::lp {

class BasisFactor {
 public:
  /// Variables from `structurals` on are slacks. It returns the variable at each position, with
  /// slacks in the place of those that are missing or dependent.
  std::vector<int> factor(const EntryLists& columns, int structurals, int rows,
                          std::span<const int> wanted, Markowitz& markowitz);

  /// It adds a row whose slack is basic. The entries are at the positions of their variables.
  void add_row(std::span<const Entry> entries);

  /// With `is_entering`, it remembers what `update` needs of the column.
  void solve(WorkVector& x, bool is_entering = false);
  /// With `is_leaving`, x must be a unit vector, and it remembers what `update` needs of the row.
  void solve_transposed(WorkVector& x, bool is_leaving = false);
  /// `pivot` is the entering column's solution at the position.
  void update(int position, double pivot);

  [[nodiscard]] int updates() const { return updates_; }
  /// It says whether a new factor would save more time than it takes.
  [[nodiscard]] bool is_worn() const;
  /// It returns the number of entries that were touched since the last call.
  double take_operations();

 private:
  /// It finishes one entry of a triangular solve, and returns its work.
  int pass_on(const EntryLists& upper, int position, WorkVector& x);
  int pass_on_densely(const EntryLists& upper, std::size_t place, double* x) const;
  void lay_out_upper(std::span<const Markowitz::Element> elements);

  Etas lower_;
  Etas row_etas_;
  EntryLists upper_columns_;
  EntryLists upper_rows_;
  Vector diagonal_;
  std::vector<int> order_;  // These are the pivots, with -1 for one that has moved and at the first
                            // place, which stands for all slacks.
  std::vector<int> place_;  // Each position has its place in `order_` here.
  Marks reached_;           // A solve has made the entries at these places nonzero.
  std::vector<Entry> spike_;
  std::vector<Entry> leaving_row_;
  double column_density_ = 0;  // This is the recent solutions' share of nonzeros.
  int updates_ = 0;
  double added_entries_ = 0;
  double wear_ = 0;  // The solves have spent so much on the added entries.
  double factor_operations_ = 0;
  double operations_ = 0;
};

}  // namespace quadbound::lp
