#pragma once

// A short choice is an equation x1 + ... + xk = 1 in a few binaries. Its last variable is 1 less
// the others, so a moment matrix needs no row for it. The matrix is then smaller, and has an
// interior.

#include <vector>

#include "engine/global/model.hpp"

namespace quadbound::qcqp {

class ShortChoices {
 public:
  static constexpr Index one = -1;  ///< It stands for the constant 1 among variables.

  /// It takes the choices among at most `longest` whose last variable is in no other linear row.
  /// That one must not be fixed, or its products would become new ones of free variables.
  ShortChoices(const Model& model, const Box& box, Index longest);

  /// It returns the variable's choice if it is the last of one, and else null.
  [[nodiscard]] const Row* implying(Index variable) const { return choice_of_[variable]; }
  [[nodiscard]] bool is_choice(const Row& row) const;

  /// It calls `visit(variable or one, sign)` for the terms whose sum is the variable.
  template <class Visit>
  void for_each_part(Index variable, const Visit& visit) const {
    if (implying(variable) == nullptr) return visit(variable, 1.0);
    for (const Term& term : implying(variable)->function.linear)
      term.variable == variable ? visit(one, 1.0) : visit(term.variable, -1.0);
  }
  /// It gives the last variables their values.
  void complete(Point& x) const;

 private:
  std::vector<const Row*> choice_of_;
};

}  // namespace quadbound::qcqp
