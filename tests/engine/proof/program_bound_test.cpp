#include "engine/proof/program_bound.hpp"

#include <catch2/catch.hpp>

#include "backend/cpu/cpu_backend.hpp"
#include "engine/convex/automatic.hpp"
#include "support/claims.hpp"
#include "support/conic_programs.hpp"
#include "support/draws.hpp"

namespace quadbound::test {
namespace {

convex::Result iterate_for(const convex::Program& program) {
  const Options options{.engine = "interior-point"};
  cpu::CpuBackend backend(1, "auto");
  return convex::AutomaticSolver(options, {backend, no_deadline, 1, 1e9})
      .solve_one(program, {.tolerance = 1e-8, .absolute = 1e-8});
}

proof::ProgramBound bound_from(const convex::Program& program, const convex::Result& iterate) {
  return proof::bound_of(program, {}, iterate, {.loss = 1e-7, .effort = {1e9, no_deadline}});
}

TEST_CASE("with free variables, a certified bound holds whatever the iterate") {
  int tight = 0;
  for_each_seed(0, 200, [&](int seed) {
    ConicSizes sizes = mixed_sizes(seed);
    sizes.is_quadratic = seed % 3 == 0;
    auto [program, optimum] = planted_program(sizes, seed);
    for (Index j = 0; j < program.variables(); ++j) {
      program.upper[j] = infinity;
      if (j % 2 == 0) program.lower[j] = -infinity;
    }
    convex::Result iterate = iterate_for(program);
    if (iterate.y.empty()) return;
    const proof::ProgramBound best = bound_from(program, iterate);
    tight += best.is_certified && best.value > optimum - 1e-5 ? 1 : 0;
    Draws draw(2 * seed + 1);
    for (const double noise : {0.0, 1e-9, 1e-6, 1e-3, 1.0}) {
      add_multiple(iterate.y, noise, draw.vector(std::ssize(iterate.y), -1, 1));
      add_multiple(iterate.x, noise, draw.vector(program.variables(), -1, 1));
      const proof::ProgramBound bound = bound_from(program, iterate);
      if (bound.is_certified) CHECK(bound.value <= optimum + 1e-11);
      CHECK_FALSE(proof::refutes(program, iterate, {1e9, no_deadline}));
    }
  });
  CHECK(tight > 0);
}

TEST_CASE("a slope that is lost in the tolerance gives no certified bound") {
  convex::Program program;
  program.add_variable(-infinity, infinity, 1);
  program.add_variable(-infinity, infinity, 1);
  program.rows.add(0, 1);
  program.rows.add(1, 1);
  program.end_row(1, infinity);
  const convex::Result iterate = iterate_for(program);
  CHECK(bound_from(program, iterate).is_certified);
  program.cost[1] += 1e-13;  // The objective now falls without end along the row.
  const proof::ProgramBound bound = bound_from(program, iterate);
  CHECK_FALSE((bound.is_certified && bound.value > -infinity));
}

}  // namespace
}  // namespace quadbound::test
