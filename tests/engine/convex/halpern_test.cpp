#include "engine/convex/first_order/halpern.hpp"

#include <catch2/catch.hpp>

#include "backend/cpu/cpu_backend.hpp"
#include "support/claims.hpp"
#include "support/conic_programs.hpp"

namespace quadbound::test {
namespace {

convex::Limits halpern_limits() {
  return {.iterations = 400'000, .tolerance = 1e-7, .absolute = 1e-7};
}

std::vector<convex::Result> by_halpern(std::span<const convex::Program> programs,
                                       const convex::Limits& limits = halpern_limits(),
                                       int threads = 1, const std::string& lanes = "auto") {
  cpu::CpuBackend backend(threads, lanes);
  return convex::HalpernSolver({backend, no_deadline, threads, 1e9}).solve(programs, {}, limits);
}

TEST_CASE("the first-order method reaches planted optima, and each iterate's bound holds") {
  for_each_seed(1, 9, [](int seed) {
    const auto [program, optimum] = planted_program(mixed_sizes(seed), seed);
    const convex::Result answer = by_halpern({&program, 1})[0];
    CHECK(answer.bound.value <= optimum + 1e-12);
    CHECK(answer.bound.value == Approx(optimum).margin(1e-5));
    const double early = by_halpern({&program, 1}, {.iterations = 1})[0].bound.value;
    CHECK(std::isfinite(early));
    CHECK(early <= optimum + 1e-12);
  });
}

TEST_CASE("the first-order method solves a quadratic program with free variables") {
  convex::Program program;
  for (Index j = 0; j < 3; ++j) program.add_variable(-infinity, infinity);
  // The objective is x² + xy + y² + z², and the row is x + y + z >= 7.
  for (const Vector& row : {Vector{2, 1, 0}, Vector{1, 2, 0}, Vector{0, 0, 2}}) {
    for (Index j = 0; j < 3; ++j) {
      if (row[j] != 0) program.curvature.add(j, row[j]);
    }
    program.curvature.end_row();
  }
  for (Index j = 0; j < 3; ++j) program.rows.add(j, 1);
  program.end_row(7, infinity);
  const convex::Result answer = by_halpern({&program, 1})[0];
  CHECK(answer.outcome == convex::Outcome::optimal);
  CHECK_THAT(answer.x, Catch::Approx(Vector{2, 2, 3}).margin(1e-5));
  CHECK(answer.price(0) == Approx(6));
}

TEST_CASE("each member of a batch reaches its own optimum, and stops on its own") {
  const auto siblings = planted_siblings({.is_quadratic = GENERATE(false, true)}, 11);
  std::vector<convex::Program> programs(siblings.size());
  std::ranges::transform(siblings, programs.begin(), &PlantedProgram::program);
  programs[4].row_lower[0] = programs[4].row_upper[0] = 100;
  const std::vector<convex::Result> answers = by_halpern(programs);
  for (std::size_t k = 0; k < answers.size(); ++k) {
    CAPTURE(k);
    CHECK(answers[k].outcome == (k == 4 ? convex::Outcome::infeasible : convex::Outcome::optimal));
    if (k != 4) CHECK(answers[k].objective == Approx(siblings[k].optimum).margin(1e-5));
  }
  const auto [fastest, slowest] = std::ranges::minmax(answers, {}, &convex::Result::iterations);
  CHECK(fastest.iterations < slowest.iterations);
}

TEST_CASE("the first-order method finds a ray") {
  convex::Program program;
  program.add_variable(0, infinity, -1);
  program.add_variable(0, infinity, 0.5);
  program.rows.add(0, 1);
  program.rows.add(1, -1);
  program.end_row(0, 0);
  const convex::Result answer = by_halpern({&program, 1})[0];
  CHECK(answer.outcome == convex::Outcome::unbounded);
  CHECK(answer.x[0] == Approx(answer.x[1]));
}

TEST_CASE("a large program's steps agree on any threads, and on each instruction set") {
  const convex::Program program = planted_program({30'000, 20'000, {}, false}, 1).program;
  const convex::Limits limits{.iterations = 40};
  const convex::Result alone = by_halpern({&program, 1}, limits)[0];
  CHECK(by_halpern({&program, 1}, limits, 3)[0].y == alone.y);
  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    CHECK(by_halpern({&program, 1}, limits, 1, std::string(kernels->name))[0].bound.value ==
          Approx(alone.bound.value).epsilon(1e-9));
  }
}

}  // namespace
}  // namespace quadbound::test
