#pragma once

// Solves a builder's program, and proves its bound where the known ranges allow.

#include "engine/proof/ray.hpp"
#include "engine/robust/program/builder.hpp"
#include "engine/solve/scaffold.hpp"

namespace quadbound::robust {

/// What all programs of one solve share.
struct Context : SolveContext {
  double objective_unit = 1;  ///< A program's value times this is the bracket's.

  /// As the bracket's, in a program's units.
  [[nodiscard]] double allowed_gap(double value) const {
    return bracket.allowed_gap(value * objective_unit) / objective_unit;
  }
};

struct Solved {
  Vector x;  ///< may be empty, and is feasible only to its residuals
  double value = infinity;
  double bound = -infinity;  ///< infinity if the program is infeasible
  bool is_proven = true;     ///< or else the bound holds only to the tolerance
  /// Whether the solver believes that the objective falls without end, along `direction`.
  bool has_ray = false;
  Vector direction;
  std::optional<proof::Ray> ray;  ///< That is verified here, on the model and not on its program.
  bool has_converged = false;
  /// Its x has been judged, and perhaps repaired, on the model that was solved.
  bool is_judged = false;
  /// Of the scalar rows and of the cones' rows, positive on an upper side. Empty after a failure.
  Vector row_multipliers;
  Vector cone_multipliers;

  [[nodiscard]] bool is_accurate(double allowed_gap) const {
    return std::abs(value - bound) <= allowed_gap;
  }
};

/// `sign` is -1 for a maximum. Each bound has its own margin for rounding, so the bracket adds
/// none.
inline Context context_of(const Scaffold& scaffold, double sign, double scale) {
  return {scaffold.context({sign, scale, 0})};
}

/// A method values its points on the user's own numbers, so the bracket's value is the best one's.
std::optional<Evaluation> best_value(const Context& context);

/// Returns true if the start, which `found` judges in the user's sense, is now the best point.
bool offer_start(const Evaluation& found, Context& context);

/// Offers the bound of a program that relaxes the whole problem.
void offer_bound(const Solved& solved, Context& context);

/// With a ray, x is some feasible point.
Solved minimise(Builder& builder, const Affine& objective, const std::vector<Index>& integers,
                Context& context);

/// Outside any solve: on this thread, with no limits and no proof.
Solved minimise_alone(const Builder& builder, const Affine& objective);

}  // namespace quadbound::robust
