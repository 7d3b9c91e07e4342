#pragma once

// This file solves a builder's program, and proves its bound where the known ranges allow.

#include "engine/proof/ray.hpp"
#include "engine/robust/program/builder.hpp"
#include "engine/solve/scaffold.hpp"

namespace quadbound::robust {

/// This is what all programs of one solve share.
struct Context : SolveContext {
  double objective_unit = 1;  ///< A program's value times this is the bracket's.

  /// This is the bracket's, in a program's units.
  [[nodiscard]] double allowed_gap(double value) const {
    return bracket.allowed_gap(value * objective_unit) / objective_unit;
  }
};

struct Solved {
  Vector x;  ///< It may be empty, and is feasible only to its residuals.
  double value = infinity;
  double bound = -infinity;  ///< It is infinity if the program is infeasible.
  bool is_proven = true;     ///< Otherwise the bound holds only to the tolerance.
  /// This says whether the solver believes that the objective falls without end, along `direction`.
  bool has_ray = false;
  Vector direction;
  std::optional<proof::Ray> ray;  ///< That is verified here, on the model and not on its program.
  bool has_converged = false;
  /// Its x has been judged, and perhaps repaired, on the model that was solved.
  bool is_judged = false;
  /// These belong to the scalar rows and to the cones' rows, and are positive on an upper side. It
  /// is empty after a failure.
  Vector row_multipliers;
  Vector cone_multipliers;

  [[nodiscard]] bool is_accurate(double allowed_gap) const {
    return std::abs(value - bound) <= allowed_gap;
  }
};

/// `sign` is -1 for a maximum. Each bound allows for its rounding, so the bracket adds none.
inline Context context_of(const Scaffold& scaffold, double sign, double scale) {
  return {scaffold.context({sign, scale, 0})};
}

/// A method values its points on the user's own numbers, so the bracket's value is the best one's.
std::optional<Evaluation> best_value(const Context& context);

/// It returns true if the start, which `found` judges in the user's sense, is now the best point.
bool offer_start(const Evaluation& found, Context& context);

/// It offers the bound of a program that relaxes the whole problem.
void offer_bound(const Solved& solved, Context& context);

/// With a ray, x is some feasible point.
Solved minimise(Builder& builder, const Affine& objective, const std::vector<Index>& integers,
                Context& context);

/// It runs outside any solve, on this thread, with no limits and no proof.
Solved minimise_alone(const Builder& builder, const Affine& objective);

/// It runs one convex solve. `known` is as in Builder.
Solved relax(convex::Program program, const Ranges& known, Context& context);

/// This is branch and bound on such solves. It stops at a ray.
Solved search_integers(const convex::Program& program, const Ranges& known,
                       const std::vector<Index>& integers, Context& context);

}  // namespace quadbound::robust
