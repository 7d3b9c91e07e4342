#include <catch2/catch.hpp>

#include "backend/cpu/cpu_backend.hpp"
#include "engine/convex/automatic.hpp"
#include "engine/convex/interior/method.hpp"
#include "engine/proof/convex_bound.hpp"
#include "support/claims.hpp"
#include "support/conic_programs.hpp"
#include "support/draws.hpp"

namespace quadbound::test {
namespace {

convex::Result by_interior_point(const convex::Program& program, const convex::Limits& limits,
                                 int threads = 1) {
  const Options options{.engine = "interior-point"};
  cpu::CpuBackend backend(1, "auto");
  return convex::AutomaticSolver(options, {backend, Deadline(), threads, 1e9})
      .solve_one(program, limits);
}

TEST_CASE("the interior-point method reaches planted optima, and each iterate's bound holds") {
  for_each_seed(0, 100, [](int seed) {
    const auto [program, optimum] = planted_program(mixed_sizes(seed), seed);
    const convex::Result answer = by_interior_point(program, {.tolerance = 1e-8, .absolute = 1e-8});
    CHECK(answer.bound.value <= optimum + 1e-12);
    CHECK(answer.bound.value == Approx(optimum).margin(1e-5));
    CHECK(by_interior_point(program, {.iterations = seed % 6}).bound.value <= optimum + 1e-12);
  });
}

TEST_CASE("any multipliers prove only what is true") {
  for_each_seed(0, 100, [](int seed) {
    const auto [program, optimum] = planted_program(mixed_sizes(seed), seed);
    Vector y = by_interior_point(program, {.tolerance = 1e-8}).y;
    add_multiple(y, std::pow(10, -seed % 8), Draws(2 * seed + 1).vector(std::ssize(y), -1, 1));
    if (seed % 7 == 0) y.back() = NAN;
    CHECK(proof::proven_bound(program, y) <= optimum + 1e-12);
    CHECK(!proof::proves_infeasible(program, y));
  });
}

TEST_CASE("the interior-point method stops at its target, and proves infeasibility") {
  auto [program, optimum] = planted_program({.is_quadratic = false}, 3);
  const convex::Result early = by_interior_point(program, {.target = optimum - 0.1});
  CHECK(early.outcome == convex::Outcome::target_reached);
  CHECK(early.bound.value >= optimum - 0.1);
  CHECK(early.iterations < by_interior_point(program, {}).iterations);
  program.row_lower[0] = program.row_upper[0] = 100;
  CHECK(by_interior_point(program, {}).bound.value == infinity);
}

TEST_CASE("dependent columns do no harm, unless their costs make a ray") {
  convex::Program program;
  program.add_variable(-infinity, infinity, 1);
  program.add_variable(-infinity, infinity, 2);
  program.rows.add(0, 1);
  program.rows.add(1, 2);
  program.end_row(3, infinity);
  const convex::Result answer = by_interior_point(program, {});
  CHECK(answer.objective == Approx(3));
  program.cost[1] = 2.1;
  CHECK(by_interior_point(program, {}).outcome == convex::Outcome::unbounded);
}

TEST_CASE("a deadline that ends a slow factorisation leaves the last iterate's bound") {
  const auto [program, optimum] = planted_program({.variables = 2080,
                                                   .rows = 0,
                                                   .cones = {{convex::ConeKind::semidefinite, 64}},
                                                   .is_quadratic = false},
                                                  1);
  const Options options{.engine = "interior-point"};
  cpu::CpuBackend backend(1, "auto");
  std::optional<convex::Result> first;
  for (double seconds = 0.05; !first; seconds *= 1.5) {
    Deadline deadline(seconds, {});
    deadline.enforce(0);
    try {
      first = convex::AutomaticSolver(options, {backend, deadline, 1, 1e9})
                  .solve_one(program, {.tolerance = 1e-9});
    } catch (const Overdue&) {
      continue;
    }
  }
  CHECK(first->outcome == convex::Outcome::unfinished);
  CHECK(first->bound.value > -infinity);
  CHECK(first->bound.value <= optimum);
}

TEST_CASE("a semidefinite program with a dear Schur complement is solved by ADMM first") {
  const auto [program, optimum] = planted_program({.variables = 5050,
                                                   .rows = 0,
                                                   .cones = {{convex::ConeKind::semidefinite, 100}},
                                                   .is_quadratic = false},
                                                  1);
  cpu::CpuBackend backend(1, "auto");
  const auto bound_by = [&, &its_program = program](const char* engine) {
    const Options options{.engine = engine};
    return convex::AutomaticSolver(options, {backend, Deadline(), 1, 1e9})
        .solve_one(its_program, {.iterations = 20})
        .bound.value;
  };
  const double bound = bound_by("auto");
  CHECK(bound == bound_by("admm"));
  CHECK(bound > -infinity);
  CHECK(bound <= optimum);
}

TEST_CASE("many rows on few variables get a plan") {
  convex::Program program;
  Draws draw(1);
  for (int j = 0; j < 40; ++j) program.add_variable(-infinity, infinity, 1);
  for (int i = 0; i < 20'000; ++i) {
    for (int j = i % 8; j < 40; j += 8) program.rows.add(j, draw.vector(1, 1, 2)[0]);
    program.rows.add((i + 1) % 8, 1);
    program.end_row(1, infinity);
  }
  CHECK(convex::InteriorMethod(program, Deadline(), 1e7).iteration_work() < 1e7);
}

}  // namespace
}  // namespace quadbound::test
