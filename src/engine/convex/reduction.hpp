#pragma once

// This is the presolve of a convex program. It only takes away, so the way back needs no solves.
// It removes what leaves a program without an interior, which is what harms an interior point most.

#include "core/deadline.hpp"
#include "engine/convex/solver.hpp"

namespace quadbound::convex {

/// Nothing that it does is trusted: a result is judged and proved on the original. Where it meets a
/// contradiction it leaves it there, so that a solver finds the certificate.
class Reduction {
 public:
  /// The program must outlive it.
  Reduction(const Program& original, const Deadline& deadline);

  [[nodiscard]] const Program& program() const { return reduced_ ? *reduced_ : original_; }
  /// It turns a result for `program()` into one for the original.
  [[nodiscard]] Result restored(Result result) const;

 private:
  /// These are the removed rows that may need a price.
  struct Step {
    enum class Kind {
      bound,     ///< The row had one variable, `other`, and has given it these sides.
      forcing,   ///< The row could reach this side only with each variable at a bound.
      parallel,  ///< The row is `sign` times the row `other`, and has given it these sides.
    };
    Kind kind;
    Index row;
    Index other;
    bool gives_lower;
    bool gives_upper;
    double sign = 1;
  };

  [[nodiscard]] bool is_fixed(Index j) const { return lower_[j] == upper_[j]; }
  bool reduce_row(Index i);
  bool make_bound(Index i, Index j, double entry, double fixed_part);
  void force(Index i, bool is_to_lower);
  bool fix_dominated_variables();
  void merge_parallel_rows();
  void build();
  void price(const Step& step, Index number, Vector& prices, Vector& reduced_costs) const;

  const Program& original_;
  Index scalar_rows_;
  Vector lower_;
  Vector upper_;
  Vector row_lower_;
  Vector row_upper_;
  std::vector<bool> is_removed_;
  std::vector<int> forced_by_;  // It has the step that has fixed a variable, or -1.
  std::vector<Step> steps_;
  std::optional<Program> reduced_;
};

}  // namespace quadbound::convex
