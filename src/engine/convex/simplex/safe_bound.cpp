// At a vertex, a basic column's reduced cost is zero only to rounding, and so may point to an
// infinite bound. Solving again with that column's cost perturbed gives prices that leave it room.

#include "engine/convex/simplex/sifting.hpp"

namespace quadbound::lp {
namespace {

bool is_proven(const proof::DualBound& bound) {
  return bound.value > -infinity && bound.dual_residual == 0;
}

SafeBound bound_at_optimum(Simplex& simplex, const LinearProgram& program, const Result& vertex,
                           Index iteration_limit) {
  const Vector prices = vertex.prices(program.rows.count());
  const proof::DualTolerance tolerated{.share = 1e-7, .noise = 1e-8, .point = vertex.x};
  SafeBound first{proof::bound_from(program, prices, tolerated), prices};
  if (is_proven(first.bound) || vertex.outcome != Outcome::optimal) return first;

  LinearProgram perturbed = program;
  Basis basis = vertex.basis;
  std::vector<Index> residual_columns = first.bound.residual_columns;
  // The first perturbation is too small to move the basis. The others are meant to be noticed.
  for (const double perturbation : {1e-11, 2e-9, 2e-9, 2e-8, 2e-8}) {
    for (const Index j : residual_columns) {
      perturbed.cost[j] =
          program.cost[j] + (program.upper[j] == infinity ? -perturbation : perturbation);
      if (basis.columns[j] == Basis::absent) basis.columns[j] = Basis::at_lower_bound;
    }
    const Result next = sift(simplex, perturbed, basis, iteration_limit);
    if (next.outcome != Outcome::optimal) break;
    basis = next.basis;
    const Vector next_prices = next.prices(program.rows.count());
    const proof::DualBound bound = proof::bound_from(program, next_prices, tolerated);
    if (is_proven(bound)) return {bound, next_prices};
    residual_columns.insert(residual_columns.end(), bound.residual_columns.begin(),
                            bound.residual_columns.end());
  }
  return first;
}

}  // namespace

SafeBound safe_bound(Simplex& simplex, const LinearProgram& program, const Result& vertex,
                     Index iteration_limit, double exact_budget) {
  if (vertex.outcome != Outcome::infeasible)
    return bound_at_optimum(simplex, program, vertex, iteration_limit);
  const Vector prices = vertex.prices(program.rows.count());
  SafeBound found{proof::contradiction_from(program, prices), prices};
  const auto refutes = [](const SafeBound& candidate, double least) {
    return is_proven(candidate.bound) && candidate.bound.value > least;
  };
  if (!refutes(found, 0)) {
    const LinearProgram elastic = with_elastic_rows(program);
    const Result closest = sift(simplex, elastic, vertex.basis, iteration_limit);
    SafeBound other = bound_at_optimum(simplex, elastic, closest, iteration_limit);
    if (refutes(other, 1e-10)) found = std::move(other);
  }
  if (!refutes(found, 0)) {
    SafeBound exact{{}, prices};
    exact.bound = proof::exact_bound_from(program, exact.prices, proof::Claim::contradiction,
                                          {exact_budget, simplex.deadline()});
    if (refutes(exact, 0)) found = std::move(exact);
  }
  found.bound.value = found.bound.value > 0 ? infinity : -infinity;
  return found;
}

}  // namespace quadbound::lp
