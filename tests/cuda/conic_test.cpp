// The conic kernels against the CPU's, and the methods that use them.

#include <cmath>

#include <catch2/catch.hpp>

#include "cuda/fixture.hpp"
#include "engine/global/solve.hpp"
#include "kinds/polynomial/methods.hpp"
#include "kinds/qcqp/checked.hpp"
#include "kinds/wclo/solve.hpp"
#include "support/claims.hpp"
#include "support/conic_programs.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

using convex::ConeKind;

void compare_conic(Backend& gpu, const ConicSizes& sizes, int members, Index iterations,
                   convex::LinearSolve method = convex::LinearSolve::by_factor) {
  CAPTURE(sizes.variables, members, iterations);
  const std::vector<convex::Program> programs = planted_programs(sizes, members);
  const convex::Limits limits{iterations, 0};
  const auto expected = solve_conic(*open_cpu({}), programs, limits, method);
  const auto found = solve_conic(gpu, programs, limits, method);
  for (int k = 0; k < members; ++k) {
    CHECK(found[k].bound.value == Approx(expected[k].bound.value).margin(1e-7).epsilon(1e-7));
    CHECK_THAT(found[k].y, Catch::Approx(expected[k].y).margin(1e-7));
  }
}

// With a matrix, only the two exact iterations are comparable: the others depend on the order of
// rotations.

TEST_CASE_METHOD(OnGpu, "a conic batch follows the CPU at awkward counts", "[gpu][kernels]") {
  compare_conic(*open(), {}, GENERATE(1, 31, 33), 2);
}

TEST_CASE_METHOD(OnGpu, "a conic batch follows the CPU over more than one grid", "[gpu][kernels]") {
  compare_conic(*open(), {2, 1, {{ConeKind::second_order, 14}}}, 260, 1);
}

TEST_CASE_METHOD(OnGpu, "a conic batch follows the CPU with a block for each member",
                 "[gpu][kernels]") {
  compare_conic(*open(), {5, 520, {}}, 2, 2);
}

TEST_CASE_METHOD(OnGpu, "a conic batch follows the CPU with a block for each cone", "[gpu]") {
  compare_conic(*open(), {3, 0, {{ConeKind::semidefinite, 23}}}, 1, 1);
}

TEST_CASE_METHOD(OnGpu, "a conic batch follows the CPU by conjugate gradients", "[gpu][kernels]") {
  const Index variables = GENERATE(5, 300);
  compare_conic(*open(), {variables, 3, {{ConeKind::second_order, 3}}, false}, 2, 2,
                convex::LinearSolve::by_gradients);
}

TEST_CASE_METHOD(OnGpu, "a conic batch follows the CPU through acceleration", "[gpu][kernels]") {
  compare_conic(*open(), {4, 2, {{ConeKind::second_order, 3}}}, 2, 61);
}

TEST_CASE_METHOD(OnGpu, "on the GPU, conic members converge, stop and fail on their own", "[gpu]") {
  std::vector<convex::Program> programs = planted_programs({}, 4);
  programs[2].cost[0] = NAN;
  const auto answers = solve_conic(*open(), programs);
  CHECK(answers[2].outcome == convex::Outcome::failed);
  for (const int seed : {0, 1, 3}) {
    const double optimum = planted_program({}, seed).optimum;
    CHECK(answers[seed].bound.value <= optimum + 1e-13);
    CHECK(answers[seed].bound.value == Approx(optimum).margin(1e-4));
  }
}

TEST_CASE_METHOD(OnGpu, "on the GPU, SCO and the conic searches find a QCQP's optimum", "[gpu]") {
  const qcqp::Model model = dense_qcqp(3, 1, 5);
  const Options options{.gap = 1e-2,
                        .device = "cuda",
                        .method = GENERATE("sco", "scobb", "sdp-search"),
                        .starts = 4,
                        .without = {"propagation"}};
  const qcqp::Problem problem = qcqp::to_problem(model);
  const double optimum = qcqp::solve(problem, {.gap = 1e-8, .device = "cpu"}).objective.value();
  const qcqp::Result result = qcqp::run(problem, call_of(options));
  check_figures(result, options, optimum);
  CHECK(result.device == "cuda");
  CHECK(result.objective == Approx(optimum));
  CHECK(result.status == (options.method == "sco" ? Status::feasible : Status::optimal));
}

TEST_CASE_METHOD(OnGpu, "on the GPU, starts and relaxations find the worst case", "[gpu]") {
  const Options options{.gap = 1e-2,
                        .iteration_limit = 60,
                        .device = "cuda",
                        .method = GENERATE("scobb", "nlsdr"),
                        .without = {"obbt"}};
  // The cost is 5 max(0, 1 + u0, 1.9 u1).
  const wclo::Problem problem{
      {5}, Array({2, 1}, {-1, -1}), {-1, 0}, Array({2, 2}, {-1, 0, 0, -1.9})};
  const wclo::Result result = wclo::run(problem, call_of(options));
  check_closes(result, options, 10);
  CHECK(result.device == "cuda");
}

TEST_CASE_METHOD(OnGpu, "on the GPU, the blocks of a sparse hierarchy give the CPU's bound",
                 "[gpu]") {
  const polynomial::Problem problem{Sense::min,
                                    {{"x", -1, 1}, {"y", -1, 1}, {"z", -1, 1}},
                                    "x*y + y*z + y^2",
                                    {"x^2 + y^2 <= 1"}};
  Options options{.gap = 1e-2, .method = "sparse-bsos", .engine = "admm"};
  const double expected = bound(problem, options).bound.value();
  options.device = "cuda";
  const polynomial::Result result = polynomial::run(problem, call_of(options, Command::bound));
  CHECK(result.bound == Approx(expected).epsilon(1e-2));
  CHECK(result.device == "cuda");
}

}  // namespace
}  // namespace quadbound::test
