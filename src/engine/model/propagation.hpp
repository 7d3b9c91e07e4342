#pragma once

// Bound tightening by interval arithmetic on one row at a time.

#include <vector>

#include "engine/model/grouped_function.hpp"

namespace quadbound::quadratic {

class Propagation {
 public:
  explicit Propagation(const Model& model, const Deadline& deadline = no_deadline);
  /// Adds rows that can bound free variables in which a function is strictly convex.
  [[nodiscard]] Propagation with_coercive_parts(const Deadline& deadline = no_deadline) &&;

  /// Shrinks the box around its feasible points that cost at most `ceiling`. False if it has none.
  /// With `changed`, the box was at rest before that variable's bounds moved.
  bool shrink(Box& box, double ceiling, Index changed = -1) const;

  /// Of one pass over all rows, in nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }

 private:
  struct Limit {
    std::vector<VariableTerms> terms;
    Interval sides;
    bool is_objective;  ///< then the ceiling is added to the upper side
    double widening;    ///< The sides move out by this share of the terms.
  };

  void add_limit(const Quadratic& function, Interval sides, bool is_objective,
                 const Deadline& deadline);
  void add_coercive_part(const Quadratic& function, int sign, double side, bool is_objective,
                         const Deadline& deadline);
  /// Calls `moved(variable)` after each change that is worth passing on.
  template <class Moved>
  bool shrink_by(const Limit& limit, Interval sides, Box& box, const Moved& moved) const;

  const Model& model_;
  std::vector<Limit> limits_;
  std::vector<std::vector<Index>> limits_of_variable_;
  double work_ = 0;
};

}  // namespace quadbound::quadratic
