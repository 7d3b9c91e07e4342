#include "engine/convex/simplex/simplex.hpp"

#include <cmath>

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "support/conic_programs.hpp"

namespace quadbound::test {
namespace {

const ConicSizes linear_sizes{6, 4, {}, false};

TEST_CASE("any multipliers give a valid bound, and the simplex method's a tight one") {
  const Deadline never;
  lp::Simplex simplex(never);
  for (int seed = 0; seed < 30; ++seed) {
    const auto [program, optimum] = planted_program(linear_sizes, seed);
    const convex::Result solution = simplex.solve(program, {}, 1000);
    CHECK(solution.outcome == convex::Outcome::optimal);
    CHECK(solution.bound.value == Approx(optimum).margin(1e-10));
    CHECK(simplex.solve(program, solution.basis, 0).bound.value == Approx(optimum).margin(1e-10));
    CHECK(simplex.solve(program, {}, 1).bound.value <= optimum);
    Random random(seed);
    const std::vector<double> noise{random.normal(), random.normal(), NAN, infinity};
    CHECK(proof::bound_from(program, noise).value <= optimum);
    CHECK_FALSE(proof::contradiction_from(program, noise).value > 0);
  }
}

TEST_CASE("infeasibility is proved, unless it is mere rounding") {
  const Deadline never;
  const auto bound_with_sum_at_least = [&](double least) {
    LinearProgram program;
    program.rows.add(program.add_variable(0, 0.1, 1), 1);
    program.rows.add(program.add_variable(0, 0.7, 1), 1);
    program.end_row(least, infinity);
    return lp::Simplex(never).solve(program, {}, 100).bound.value;
  };
  CHECK(bound_with_sum_at_least(0.8001) == infinity);
  CHECK(bound_with_sum_at_least(0.8) == Approx(0.8));  // 0.1 + 0.7 is below 0.8 in binary
}

TEST_CASE("a reduced cost that points to an infinite bound gives no bound") {
  LinearProgram program;
  program.rows.add(program.add_variable(0, infinity, -1), 1);
  program.end_row(-infinity, 3);
  CHECK(proof::bound_from(program, std::vector{-0.999}).value == -infinity);
  CHECK(proof::bound_from(program, std::vector{-1.0}).residual_columns == std::vector<Index>{0});
  const proof::DualBound safe = proof::bound_from(program, std::vector{-1.5});
  CHECK(safe.value == Approx(-4.5));
  CHECK(safe.dual_residual == 0);
}

TEST_CASE("numbers that Clp would abort on never reach it") {
  LinearProgram program = planted_program(linear_sizes, 0).program;
  program.cost[0] = GENERATE(1e30, double{NAN});
  const Deadline never;
  CHECK(lp::Simplex(never).solve(program, {}, 100).outcome == convex::Outcome::unfinished);
}

}  // namespace
}  // namespace quadbound::test
