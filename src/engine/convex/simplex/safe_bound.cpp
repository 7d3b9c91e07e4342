#include "engine/convex/simplex/sealing.hpp"

namespace quadbound::lp {
namespace {

bool is_sealed(const proof::DualBound& bound) {
  return bound.value > -infinity && bound.leak == 0;
}

Proof seal_optimum(Simplex& simplex, const LinearProgram& program, const Vertex& vertex,
                   WorkingBasis& basis, Index iteration_limit) {
  const proof::Leeway tolerated{.share = 1e-7, .noise = 1e-8, .point = vertex.x};
  Proof first{proof::bound_from(program, vertex.duals, tolerated), vertex.duals};
  if (is_sealed(first.bound) || vertex.outcome != Outcome::optimal) return first;

  LinearProgram tilted = program;
  std::vector<Index> leaking = first.bound.leaking;
  // The first tilt is too small to move the basis. The others are large enough to be noticed.
  for (const double tilt : {1e-11, 2e-9, 2e-9, 2e-8, 2e-8}) {
    for (const Index j : leaking) {
      tilted.cost[j] = program.cost[j] + (program.upper[j] == infinity ? -tilt : tilt);
      if (basis.columns[j] == absent) basis.columns[j] = at_lower_bound;
    }
    const Vertex next = sift(simplex, tilted, basis, iteration_limit);
    if (next.outcome != Outcome::optimal) break;
    const proof::DualBound bound = proof::bound_from(program, next.duals, tolerated);
    if (is_sealed(bound)) return {bound, next.duals};
    leaking.insert(leaking.end(), bound.leaking.begin(), bound.leaking.end());
  }
  return first;
}

}  // namespace

Proof seal(Simplex& simplex, const LinearProgram& program, const Vertex& vertex, WorkingBasis basis,
           Index iteration_limit, double exact_budget) {
  if (vertex.outcome != Outcome::infeasible) {
    return seal_optimum(simplex, program, vertex, basis, iteration_limit);
  }
  Proof found{proof::contradiction_from(program, vertex.duals), vertex.duals};
  const auto refutes = [](const Proof& candidate, double least) {
    return is_sealed(candidate.bound) && candidate.bound.value > least;
  };
  if (!refutes(found, 0)) {
    const LinearProgram elastic = with_elastic_rows(program);
    const Vertex closest = sift(simplex, elastic, basis, iteration_limit);
    Proof other = seal_optimum(simplex, elastic, closest, basis, iteration_limit);
    if (refutes(other, 1e-10)) found = std::move(other);
  }
  if (!refutes(found, 0)) {
    Proof exact{{}, vertex.duals};
    exact.bound =
        proof::exact_bound_from(program, exact.duals, proof::Claim::contradiction, exact_budget);
    if (refutes(exact, 0)) found = std::move(exact);
  }
  found.bound.value = found.bound.value > 0 ? infinity : -infinity;
  return found;
}

}  // namespace quadbound::lp
