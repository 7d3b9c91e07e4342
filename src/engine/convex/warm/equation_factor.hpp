#pragma once

#include "engine/convex/program.hpp"
#include "linalg/sparse_ldl.hpp"

namespace quadbound::convex {

/// It factors the optimality conditions of a program under its equations alone, with slight
/// proximal terms that make them quasi-definite. Vectors have an entry for each variable and then
/// one for each row, where an equation has its price and any other row its activity.
class EquationFactor {
 public:
  /// It returns null if the factor would take more work or memory than this, or fails.
  static std::unique_ptr<EquationFactor> of(const Program& program, double most_work,
                                            double most_bytes, const Deadline& deadline);

  /// It says whether the same rows are equations.
  [[nodiscard]] bool suits(const Program& program) const;
  [[nodiscard]] bool is_equation(Index row) const { return places_[row] >= 0; }

  /// It takes forces on the variables and the equations' shortfalls, and leaves the change that
  /// they cause.
  void respond(const Program& program, Vector& entries);

  /// A step times this has the same units for every entry: the root of a change in the objective.
  [[nodiscard]] Values weights() const { return weights_; }
  /// These are in nominal nanoseconds.
  [[nodiscard]] double factor_work() const { return pattern_->work(); }
  [[nodiscard]] double solve_work() const {
    return 3 * pattern_->factor_entries() + 10 * static_cast<double>(weights_.size());
  }

 private:
  void weigh(const Program& program, const Deadline& deadline);

  std::vector<Index> places_;  // It has each equation's place in the factor, and else -1.
  Vector weights_;
  std::optional<LdlPattern> pattern_;
  std::optional<SparseLdl> factor_;
  Vector sides_;
};

}  // namespace quadbound::convex
