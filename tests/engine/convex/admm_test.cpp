#include <cmath>

#include <catch2/catch.hpp>

#include "backend/cpu/cpu_backend.hpp"
#include "support/conic_programs.hpp"

namespace quadbound::test {
namespace {

using convex::ConeKind;

struct OnCpu {
  convex::Result solve_one(const convex::Program& program, const convex::Limits& limits = {}) {
    return solve_conic(cpu, {program}, limits)[0];
  }

  cpu::CpuBackend cpu{1, "auto"};
  Deadline never;
};

TEST_CASE("every instruction set solves planted conic programs, in lanes and alone") {
  const ConicSizes sizes = GENERATE(
      ConicSizes{}, ConicSizes{6, 4, {}, false}, ConicSizes{5, 0, {}, true},
      ConicSizes{7, 1, {{ConeKind::second_order, 9}, {ConeKind::second_order, 2}}, false},
      ConicSizes{12, 2, {{ConeKind::semidefinite, 9}, {ConeKind::semidefinite, 1}}, false});
  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    cpu::CpuBackend backend(2, kernels->name);
    const auto answers = solve_conic(backend, planted_programs(sizes, 9));
    for (int seed = 0; seed < 9; ++seed) {
      CAPTURE(kernels->name, sizes.variables, seed);
      const double optimum = planted_program(sizes, seed).optimum;
      CHECK(answers[seed].outcome == convex::Outcome::optimal);
      CHECK(answers[seed].bound.value <= optimum + 1e-13);
      CHECK(answers[seed].bound.value == Approx(optimum).margin(1e-4));
    }
  }
}

TEST_CASE("conjugate gradients take the place of the factor, in lanes and alone") {
  // The rows of the second are so long that each has a level to itself.
  const ConicSizes sizes = GENERATE(ConicSizes{12, 0, {{ConeKind::semidefinite, 4}}, false},
                                    ConicSizes{300, 0, {{ConeKind::second_order, 3}}, false});
  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    cpu::CpuBackend backend(2, kernels->name);
    const auto answers =
        solve_conic(backend, planted_programs(sizes, 9), {}, convex::LinearSolve::by_gradients);
    for (int seed = 0; seed < 9; ++seed) {
      CAPTURE(kernels->name, sizes.variables, seed);
      const double optimum = planted_program(sizes, seed).optimum;
      CHECK(answers[seed].bound.value <= optimum + 1e-12);
      CHECK(answers[seed].bound.value == Approx(optimum).epsilon(1e-4).margin(1e-4));
    }
  }
}

TEST_CASE_METHOD(OnCpu, "a conic bound holds after any number of iterations") {
  const Index iterations = GENERATE(1, 2, 7, 21, 60);
  const auto answers = solve_conic(cpu, planted_programs({}, 40), {iterations});
  for (int seed = 0; seed < 40; ++seed) {
    CHECK(std::isfinite(answers[seed].bound.value));
    CHECK(answers[seed].bound.value <= planted_program({}, seed).optimum + 1e-13);
  }
}

TEST_CASE_METHOD(OnCpu, "a member stops as soon as its target is reached or out of reach") {
  const auto [program, optimum] = planted_program({}, 1);
  const Index to_converge = solve_one(program, {.tolerance = 1e-9}).iterations;
  const convex::Result reached = solve_one(program, {.tolerance = 1e-9, .target = optimum - 0.1});
  const convex::Result missed =
      solve_one(program, {.tolerance = 1e-9, .target = optimum + 1, .give_up_share = 0.1});
  CHECK(reached.outcome == convex::Outcome::target_reached);
  CHECK(missed.outcome == convex::Outcome::target_missed);
  CHECK(std::max(reached.iterations, missed.iterations) < to_converge);
}

TEST_CASE_METHOD(OnCpu, "a singular quadratic program with no rows converges on its bounds") {
  convex::Program program;  // (x + y + z)^2 / 2 - 3x - 2.9y + z
  for (const double cost : {-3.0, -2.9, 1.0}) {
    program.add_variable(-1, 1, cost);
    for (const Index j : {0, 1, 2}) program.curvature.add(j, 1);
    program.curvature.end_row();
  }
  const convex::Result answer = solve_one(program, {.iterations = 200, .tolerance = 1e-10});
  CHECK(answer.bound.value == Approx(-6.4).margin(1e-8));
  CHECK(answer.penalty > 0.01);
}

TEST_CASE_METHOD(OnCpu, "a warm start saves iterations") {
  const convex::Program program = planted_program({12, 3}, 2).program;
  convex::AdmmSolver solver(program, {cpu, never, 1, infinity});
  const convex::Result cold = solver.solve({&program, 1}, {}, {.tolerance = 1e-8})[0];
  const convex::Result warm = solver.solve_one(program, {.tolerance = 1e-7}, cold);
  CHECK(warm.outcome == convex::Outcome::optimal);
  CHECK(warm.iterations == 20);
  CHECK(cold.iterations > 40);
}

TEST_CASE_METHOD(OnCpu, "the units of rows and of the objective do not slow the conic solver") {
  auto [program, optimum] = planted_program({.is_quadratic = false}, 3);
  const Index ordinary = solve_one(program).iterations;
  const double factor = GENERATE(1e-6, 1e6);
  for (double& cost : program.cost) cost *= factor;
  for (int e = 0; e < program.rows.start[2]; ++e) program.rows.value[e] /= factor;
  for (const int i : {0, 1}) {
    program.row_lower[i] /= factor;
    program.row_upper[i] /= factor;
  }
  const convex::Result answer = solve_one(program);
  CHECK(answer.bound.value == Approx(factor * optimum).epsilon(1e-5));
  CHECK(answer.iterations <= 2 * ordinary);
}

/// |x| <= radius and x_0 >= 1, with the cost -x_1. An infinite radius leaves the cone's top free.
convex::Program ball_and_wall(double radius, double box) {
  convex::Program program;
  program.add_variable(-box, box);
  program.add_variable(-box, box, -1);
  program.add_variable(0, radius);
  program.rows.add(0, 1);
  program.end_row(1, infinity);
  for (const Index j : {2, 0, 1}) {
    program.rows.add(j, 1);
    program.end_cone_row(0);
  }
  program.cones = {{ConeKind::second_order, 3}};
  return program;
}

TEST_CASE_METHOD(OnCpu, "a conic program with no solution gets a certificate") {
  const convex::Result proved = solve_one(ball_and_wall(0.9, 5));
  CHECK(proved.outcome == convex::Outcome::infeasible);
  CHECK(proved.bound.value == infinity);

  const convex::Result believed = solve_one(ball_and_wall(0.9, infinity));
  CHECK(believed.outcome == convex::Outcome::infeasible);
  CHECK(believed.y[3] < 0);  // the wall

  const convex::Result endless = solve_one(ball_and_wall(infinity, infinity));
  CHECK(endless.outcome == convex::Outcome::unbounded);
  CHECK(endless.x[1] > 1e5);
}

TEST_CASE_METHOD(OnCpu,
                 "a conic program whose only point is on its cone is not called infeasible") {
  const convex::Result answer = solve_one(ball_and_wall(1, 5), {.iterations = 3000});
  CHECK(answer.outcome != convex::Outcome::infeasible);
  CHECK(answer.bound.value <= 0);
}

TEST_CASE_METHOD(OnCpu, "free variables give a dual value, but no proven bound") {
  const convex::Result answer = solve_one(ball_and_wall(2, infinity));
  CHECK(answer.outcome == convex::Outcome::optimal);
  CHECK(answer.dual_value == Approx(-std::sqrt(3)).margin(1e-5));
  CHECK(answer.bound.value == -infinity);
}

TEST_CASE_METHOD(OnCpu, "a NaN fails its own member of a conic batch and no other") {
  std::vector<convex::Program> programs = planted_programs({}, 8);
  programs[3].cost[0] = NAN;
  programs[5].rows.value[0] = NAN;
  const auto answers = solve_conic(cpu, programs);
  for (int k = 0; k < 8; ++k) {
    const bool is_spoilt = k == 3 || k == 5;
    CHECK(answers[k].outcome == (is_spoilt ? convex::Outcome::failed : convex::Outcome::optimal));
    CHECK((answers[k].bound.value == -infinity) == is_spoilt);
  }
}

TEST_CASE_METHOD(OnCpu, "a conic batch is split to fit its memory, and refused if no member does") {
  const std::vector<convex::Program> programs = planted_programs({}, 5);
  for (const convex::Result& answer :
       convex::AdmmSolver(programs[0], {cpu, never, 1, 2e4}).solve(programs, {}, {})) {
    CHECK(answer.outcome == convex::Outcome::optimal);
  }
  CHECK_THROWS_AS(convex::AdmmSolver(programs[0], {cpu, never, 1, 5e3}).solve(programs, {}, {}),
                  std::bad_alloc);
}

}  // namespace
}  // namespace quadbound::test
