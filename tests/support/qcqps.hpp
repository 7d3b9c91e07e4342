#pragma once

#include <string>

#include <quadbound/qcqp.hpp>

#include "kinds/qcqp/checked.hpp"
#include "support/claims.hpp"

namespace quadbound::test {

using qcqp::to_problem;

/// A problem from the text of an LP file.
qcqp::Problem from_lp(const std::string& text);

/// A random problem with a finite box. Its constraints are linear, or else all but one of its
/// variables are integers, so that `optimum_by_enumeration` is exact. A few are infeasible.
qcqp::Model tiny_qcqp(int seed);

/// The same problem as people often write it: with a free variable for the objective, slacks, and a
/// bound that only a row implies.
qcqp::Model in_disguise(qcqp::Model model);

/// Dense and indefinite, on [-1, 1]^n, with the origin strictly feasible.
qcqp::Model dense_qcqp(Index variables, Index constraints, int seed);

/// For a `tiny_qcqp`. Infinite, on the bad side, if it is infeasible.
double optimum_by_enumeration(const qcqp::Model& model);

/// Checks that the point and the bound hold the optimum between them, and that the status is
/// honest.
void check_figures(const Summary& result, const Options& options, double optimum,
                   double tolerance = 1e-7);

/// Checks that the point is feasible and has the stated value.
void check_point(const Evaluation& found, const Summary& result);

template <class Problem, class Result>
void check_answer(const Problem& problem, const Options& options, const Result& result,
                  double optimum, double tolerance = 1e-7) {
  check_figures(result, options, optimum, tolerance);
  if (result.objective) check_point(evaluate(problem, result.solution), result);
}

}  // namespace quadbound::test
