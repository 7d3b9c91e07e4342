#pragma once

// Tiny worst-case problems, and their optima from every vertex and ray of the dual set.

#include <optional>

#include <quadbound/quadbound.hpp>

#include "linalg/linear_program.hpp"

namespace quadbound::test {

/// Small whole numbers for even seeds, so that ties and degenerate vertices are common. The norm,
/// and whether there are cuts, equations or unbounded multipliers, change with the seed.
wclo::Problem tiny_wclo(int seed);
tsaro::Problem tiny_tsaro(int seed);
/// Dense, or sparse with banks that owe nothing.
systemic_risk::Problem tiny_network(int seed, int banks, int factors);
location_transport::Problem tiny_location(int seed);

/// With each row and column in other units, from 1e-6 to 1e6.
wclo::Problem in_other_units(wclo::Problem problem, int seed);
tsaro::Problem in_other_units(tsaro::Problem problem, int seed);

wclo::Problem as_wclo(const systemic_risk::Problem& problem);
tsaro::Problem as_tsaro(const location_transport::Problem& problem);

/// Infinite if some u leaves no x. Nothing if the input is bad.
std::optional<double> optimum_by_enumeration(const wclo::Problem& problem);
/// Infinite if infeasible, and minus infinity if unbounded. Integers must be at most 2.
std::optional<double> optimum_by_enumeration(const tsaro::Problem& problem);

/// It tries every value of the integers up to 2. A value below -1000 counts as unbounded.
double least_over_integers(LinearProgram program, const std::vector<Index>& integers);

template <class Problem, class Result>
bool has_stated_value(const Problem& problem, const Result& result, double tolerance) {
  if (result.solution.u.empty()) return !result.objective;
  const Evaluation found = evaluate(problem, result.solution);
  if (!result.objective) return found.violation <= 1e-6 && found.objective > 1e300;
  const double error = found.objective - *result.objective;
  return found.violation <= 1e-6 &&
         error * error <= tolerance * tolerance * (1 + found.objective * found.objective);
}

}  // namespace quadbound::test
