#pragma once

// These tighten bounds and sides, one row at a time.

#include <vector>

#include "core/deadline.hpp"
#include "engine/model/model.hpp"

namespace quadbound::quadratic {

/// These are a function's terms with one variable x: square x^2 + (linear + partners'x) x.
struct VariableTerms {
  Index variable;
  double square = 0;
  double linear = 0;
  std::vector<Term> partners;

  /// It returns the range of the bracket.
  [[nodiscard]] Interval slope(const Box& box) const;
};

/// It is for each variable that occurs. A product of two variables is listed under both.
std::vector<VariableTerms> group_by_variable(const Quadratic& function,
                                             const Deadline& deadline = no_deadline);

/// It moves the sides of such a row inwards, to the nearest values that it can take. They cross if
/// it can take none. Coefficients that are decimals become whole first, where the box allows that.
void tighten_whole_row(Row& row, const Model& model);

/// It says whether floating point computes the row without error everywhere in the model's box.
bool is_exact_row(const Quadratic& function, Interval sides, const Model& model);

class Propagation {
 public:
  explicit Propagation(const Model& model, const Deadline& deadline = no_deadline);
  /// It adds rows that can bound free variables in which a function is strictly convex.
  [[nodiscard]] Propagation with_coercive_parts(const Deadline& deadline = no_deadline) &&;

  /// It shrinks the box around its feasible points that cost at most `ceiling`. It returns false if
  /// it has none. With `changed`, the box was at rest before that variable's bounds moved.
  bool shrink(Box& box, double ceiling, Index changed = -1) const;

  /// This is the work of one pass over all rows, in nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }

 private:
  struct Limit {
    std::vector<VariableTerms> terms;
    Interval sides;
    bool is_objective;  ///< Then the ceiling is added to the upper side.
    double widening;    ///< The sides move out by this share of the terms.
  };

  void add_limit(const Quadratic& function, Interval sides, bool is_objective,
                 const Deadline& deadline);
  void add_coercive_part(const Quadratic& function, int sign, double side, bool is_objective,
                         const Deadline& deadline);
  /// It calls `moved(variable)` after each change that is worth passing on.
  template <class Moved>
  bool shrink_by(const Limit& limit, Interval sides, Box& box, const Moved& moved) const;

  const Model& model_;
  std::vector<Limit> limits_;
  std::vector<std::vector<Index>> limits_of_variable_;
  double work_ = 0;
};

}  // namespace quadbound::quadratic
