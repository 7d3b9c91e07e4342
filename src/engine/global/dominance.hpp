#pragma once

// Reductions that lose feasible points, but keep an optimal one.

#include <vector>

#include "engine/global/model.hpp"

namespace quadbound::qcqp {

class Dominance {
 public:
  /// Does nothing unless it is enabled.
  Dominance(const Model& model, bool is_enabled, const Deadline& deadline);

  /// It says whether only the two ends of its original range need to be tried: it is in no row, and
  /// the objective is concave in it.
  [[nodiscard]] bool is_two_valued(Index variable) const { return is_two_valued_[variable]; }

  /// It says whether `shrink` has no variable to work on.
  [[nodiscard]] bool is_idle() const { return unconstrained_.empty(); }
  /// It keeps each variable that is in no row to its best responses to the others. It returns false
  /// if that leaves nothing.
  bool shrink(Box& box) const;

  /// It bounds slacks: linear variables that are of no use beyond where their rows hold.
  void bound_slacks(Box& box) const;

 private:
  const Model& model_;
  bool is_enabled_;
  std::vector<VariableTerms> unconstrained_;
  std::vector<bool> is_two_valued_;
};

}  // namespace quadbound::qcqp
