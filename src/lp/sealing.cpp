#include "lp/sealing.hpp"

namespace quadbound::lp {
namespace {

bool is_sealed(const DualBound& bound) {
  return bound.value > -infinity && bound.leak == 0;
}

Proof seal_optimum(Simplex& simplex, const LinearProgram& program, const Vertex& vertex,
                   WorkingBasis& basis, Index iteration_limit) {
  constexpr double tolerated = 1e-8;
  Proof first{bound_from(program, vertex.duals, tolerated), vertex.duals};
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
    const DualBound bound = bound_from(program, next.duals, tolerated);
    if (is_sealed(bound)) return {bound, next.duals};
    leaking.insert(leaking.end(), bound.leaking.begin(), bound.leaking.end());
  }
  return first;
}

}  // namespace

Proof seal(Simplex& simplex, const LinearProgram& program, const Vertex& vertex, WorkingBasis basis,
           Index iteration_limit) {
  if (vertex.outcome != Outcome::infeasible) {
    return seal_optimum(simplex, program, vertex, basis, iteration_limit);
  }
  Proof proof{contradiction_from(program, vertex.duals), vertex.duals};
  if (proof.bound.leak > 0 || !(proof.bound.value > 0)) {
    const LinearProgram elastic = with_elastic_rows(program);
    const Vertex closest = sift(simplex, elastic, basis, iteration_limit);
    Proof other = seal_optimum(simplex, elastic, closest, basis, iteration_limit);
    if (is_sealed(other.bound) && other.bound.value > 1e-10) proof = std::move(other);
  }
  proof.bound.value = proof.bound.value > 0 ? infinity : -infinity;
  return proof;
}

}  // namespace quadbound::lp
