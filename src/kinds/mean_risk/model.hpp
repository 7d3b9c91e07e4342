#pragma once

#include <quadbound/mean_risk.hpp>

#include "engine/model/model.hpp"
#include "kinds/mean_risk/graph/structure.hpp"
#include "kinds/mean_risk/risk.hpp"
#include "kinds/mean_risk/row.hpp"

namespace quadbound::mean_risk {

/// This is a valid problem, which must outlive it. It starts in the user's units.
struct Model {
  /// It throws an InputError that names the field at fault.
  Model(const Problem& given, int threads, const Deadline& deadline = no_deadline);

  [[nodiscard]] Index variables() const { return std::ssize(cost); }
  [[nodiscard]] double value_at(Values x) const {
    return dot(cost, x) + beta * risk.deviation_of(x);
  }
  [[nodiscard]] double accurate_value_at(Values x) const;
  /// The objective scale is as in proof::Units, for a model that is scaled.
  [[nodiscard]] double objective_scale() const;

  /// Every variable is 0 or 1, in a model that is scaled.
  [[nodiscard]] bool is_binary() const;
  [[nodiscard]] std::vector<Index> open_variables() const;
  /// No point of the box has a larger deviation.
  [[nodiscard]] double most_deviation() const;
  /// An entry of a shift's product sums at most so many terms, besides one for each variable.
  [[nodiscard]] double terms_in_risk() const {
    return static_cast<double>(std::ssize(equations) + risk.factors().count());
  }
  /// It returns the variables and the rows in the user's units, with no objective and no subtours.
  [[nodiscard]] quadratic::Model constraints() const;

  /// It brings the continuous variables and the objective to about 1, and makes the equations.
  void scale();
  [[nodiscard]] Vector to_user(Values x) const;
  /// The row is given in the user's units.
  [[nodiscard]] RowRef make_row(const Cut& cut, bool is_equation = false) const;

  /// It calls `visit(column, value)` for a row of A.
  template <class Visit>
  void for_each_in_row(Index i, const Visit& visit) const {
    if (problem.A.is_sparse()) return sparse_rows.for_each_in_row(i, visit);
    const Values row = problem.A.values().subspan(i * variables(), variables());
    for (Index j = 0; j < variables(); ++j) visit(j, row[j]);
  }

  const Problem& problem;
  Vector cost;
  Risk risk;
  double beta;
  Box limits;
  std::vector<Index> integers;
  /// This says whether the search's tolerance on a row may hide a term that matters.
  bool needs_exact_rows = false;
  SparseRows sparse_rows;            ///< This is A, if it is sparse.
  std::vector<Cut> given_equations;  ///< This is Aeq's and the graph's, in the user's units.
  std::optional<GraphStructure> graph;

  std::vector<RowRef> equations;
  Vector perturbed_cost;  ///< Ties in the costs would make the active-set method cycle.
  /// This is what relaxations use. With a huge box it is a little below beta, and the rest of the
  /// risk outweighs the rounding errors that would be charged against the box.
  double working_beta = 0;
  Vector scales;           ///< The user's x is these times the scaled one.
  double value_scale = 1;  ///< The scaled objective is this times the user's.
  double granularity = 0;  ///< Every feasible value is a multiple of this, if it is positive.
};

quadratic::Quadratic function_of(const Cut& cut);

/// It throws an InputError unless the cut fits n variables.
void check_cut(const Cut& cut, Index n);

/// It is as in Evaluation, with the oracle's and the graph's cuts. The model must not be scaled.
double violation_at(const Model& model, const Vector& given);

/// It says whether a point of the scaled model, whose integers are whole, breaks a row of A or Aeq
/// by more than its continuous variables explain. The search's tolerance, which is relative to a
/// row's length, misses that where an integer has a large coefficient.
bool breaks_row(const Model& model, Values scaled_x);

/// It tells if an equation of integers with whole coefficients has a side that they cannot reach.
bool has_unreachable_side(const Model& model);

}  // namespace quadbound::mean_risk
