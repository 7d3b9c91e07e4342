#pragma once

// This is a dual active-set method for a sequence of quadratic programs with the same matrices,
// after Goldfarb and Idnani (1983) and Arnstrom, Bemporad and Axehill (2022). The equations are
// factored once. A bound or an inequality needs one solve with that factor when it first becomes
// active, and its response is kept. Proximal steps around it remove the regularisation.

#include "engine/convex/solver.hpp"
#include "engine/convex/warm/equation_factor.hpp"

namespace quadbound::convex {

class ActiveSetSolver {
 public:
  /// Its responses take at most so many bytes.
  ActiveSetSolver(std::unique_ptr<EquationFactor> factor, double most_bytes);

  [[nodiscard]] const EquationFactor& factor() const { return *factor_; }

  /// The next solve starts with what another solver has left active.
  void start_from(const Iterate& iterate) { start_ = iterate; }
  /// It goes on from its last answer. It returns nothing if the budget, in nominal nanoseconds,
  /// runs out, or if the program seems to have no solution.
  std::optional<Result> solve(const Program& program, double budget, const Deadline& deadline);

 private:
  /// An entry is a variable, or a row after them.
  struct Active {
    Index entry;
    double sign;  ///< It is 1 at a lower side, where the price is positive.
    double price;
  };
  struct Errors {
    double primal;
    double dual;
    double largest_miss;  ///< This one is in the program's units.
  };

  [[nodiscard]] double side_of(Index entry, double sign) const {
    return sign > 0 ? lower_[entry] : upper_[entry];
  }
  void read_sides(const Program& program);
  void adopt_start(const Program& program);
  /// It returns false if there is no room.
  bool activate(const Program& program, Active added);
  void release(Index position);
  /// It moves the prices towards those that meet all active sides, and returns false if one of them
  /// has reached zero first.
  bool step();
  [[nodiscard]] std::optional<Active> most_violated() const;
  /// It leaves the residuals of the optimality conditions in `change_`.
  Errors measure(const Program& program);
  [[nodiscard]] Result answer(const Program& program, const Errors& errors) const;
  std::optional<Result> iterate(const Program& program, double budget, const Deadline& deadline);

  std::unique_ptr<EquationFactor> factor_;
  Index most_responses_;
  Index kept_responses_ = 0;
  std::vector<Vector> responses_;  // It has what a unit price of an entry does to all entries.
  std::vector<Active> active_;
  std::vector<Active> pending_;  // A start has asked for these.
  std::vector<Vector> gram_;  // These are the rows of the Cholesky factor of the active responses.
  std::vector<char> is_active_;
  std::vector<Index> limited_;  // These entries have a finite side, and are no equations.
  std::optional<Iterate> start_;
  Vector lower_;
  Vector upper_;
  Vector entries_;
  Vector change_;
  Vector price_change_;
  double size_ = 0;  // This is the largest weighted variable or cost.
  double work_ = 0;
};

}  // namespace quadbound::convex
