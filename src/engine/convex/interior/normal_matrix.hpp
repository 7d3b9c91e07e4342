#pragma once

#include <optional>

#include "engine/convex/interior/scaling.hpp"
#include "engine/convex/interior/standard_form.hpp"
#include "linalg/dense_ldl.hpp"
#include "linalg/host.hpp"
#include "linalg/sparse_ldl.hpp"

namespace quadbound::convex {

/// What the rows A of one cone add to the normal matrix: A' (W'W)^-1 A.
class ConeTerm {
 public:
  ConeTerm(const StandardForm& form, const Section& cone);

  /// It returns those that occur in its rows, in increasing order.
  [[nodiscard]] const std::vector<int>& variables() const { return variables_; }
  /// This is the work of all columns, in nominal nanoseconds.
  [[nodiscard]] double work() const;
  /// The first `take` allocates so many.
  [[nodiscard]] double bytes() const;

  /// The scaling must stay until the columns are added.
  void take(Values scaling, const Host& host);
  /// It adds the column of `variables()[place]`, from the diagonal down, to one by variable.
  void add_column(Index place, std::span<double> column, Vector& scratch) const;

 private:
  struct Cell {
    int row;
    int column;
    double value;  ///< A variable's matrix is the sum of value * (e_row e_column' + its transpose).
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
  SparseRows entries_;  // It has a row for each variable.
  Values scaling_;
  const Host* host_ = nullptr;
  std::vector<Cell> cells_;  // These are the cells of a matrix, in the order of the entries.
  Matrix gram_;              // This is A'JA, from the diagonal on.
  Vector pull_;              // This is A'Jw.
};

/// Long scalar rows of one pattern add to a dense normal matrix as one product.
struct RowGroup {
  std::vector<Index> rows;
  std::vector<int> variables;
  Matrix values;

  /// It adds to the columns from `begin` to before `end`.
  void add_to(DenseLdl& matrix, Index begin, Index end, const Scaling& scaling, const Host& host,
              Vector& scratch) const;
};

std::vector<RowGroup> group_rows(const StandardForm& form);

/// It factors [K E'; E 0], dense or sparse. E are the equations, and K is A' (W'W)^-1 A over all
/// rows, theirs too, which makes it definite. K goes first, so nothing needs pivoting.
class NormalMatrix {
 public:
  /// It only counts, and the first `factor` allocates. The form must outlive it.
  explicit NormalMatrix(const StandardForm& form, const Deadline& deadline);

  /// This is the work of one `factor`, in nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }
  [[nodiscard]] double bytes() const { return bytes_; }

  /// It adds as little to the diagonal as it can. It is false if nothing helps in time.
  bool factor(const Scaling& scaling, const Host& host);
  void solve(std::span<double> right_side) const;

  /// After a `factor`, these are the variables whose columns are combinations of earlier ones.
  [[nodiscard]] std::vector<Index> dependent_variables() const;
  /// They stay at zero from the next `factor` on.
  void freeze(const std::vector<Index>& variables);

 private:
  struct Membership {
    int cone;
    int place;
  };

  /// It calls `visit(row, entry)` for the entries of a variable in the rows before `end`.
  template <class Visit>
  void for_each_entry(Index variable, Index end, const Visit& visit) const;
  /// It returns false if K is so full that a sparse factor has no chance.
  bool find_pattern(const Deadline& deadline);
  void add_column(Index j, const Scaling& scaling, std::span<double> column, Vector& scratch) const;
  /// It returns what the diagonal entry that the rows have given becomes.
  double settle_diagonal(Index j, double entry);
  void assemble_dense(const Scaling& scaling, const Host& host);
  void assemble_sparse(const Scaling& scaling, const Host& host);
  void find_groups();
  [[nodiscard]] double equation_diagonal(Index i) const;

  const StandardForm& form_;
  Index n_;
  Index order_;
  std::vector<ConeTerm> terms_;
  std::vector<std::vector<Membership>> memberships_;
  std::vector<bool> is_frozen_;
  Vector diagonal_;
  double shift_ = 1e-15;  // It is relative to the diagonal.
  double assembly_work_ = 0;
  double work_ = 0;
  double bytes_ = 0;

  SparseRows lower_;  // It has a row for each column, with the values.
  std::optional<LdlPattern> pattern_;
  std::optional<SparseLdl> sparse_;
  std::optional<DenseLdl> dense_;
  std::vector<RowGroup> groups_;
  std::vector<bool> is_grouped_;
};

}  // namespace quadbound::convex
