// A Solver and solve_many must agree with cold solves, whatever has come before.

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "engine/convex/interior/method.hpp"
#include "engine/convex/warm/active_set.hpp"
#include "engine/proof/plain_arithmetic.hpp"
#include "support/claims.hpp"
#include "support/conic_programs.hpp"
#include "support/files.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

Vector normal_numbers(Random& random, Index count, double size = 1) {
  Vector numbers(count);
  for (double& number : numbers) number = size * random.normal();
  return numbers;
}

/// Its curvature has any rank from 0 up, and its last row repeats its first.
qcqp::Problem drifting_problem(int seed) {
  Random random(seed);
  const Index n = 2 + random.below(8);
  const Index m = 2 + random.below(6);
  Vector curvature(n * n);
  for (Index rank = seed % 4 == 0 ? 0 : 1 + random.below(2 * n); rank > 0; --rank) {
    Vector factor = normal_numbers(random, n, 2);
    for (double& entry : factor) entry = std::round(entry);
    for (Index e = 0; e < n * n; ++e) curvature[e] += factor[e / n] * factor[e % n];
  }
  Vector matrix = normal_numbers(random, m * n);
  std::copy_n(matrix.begin(), n, matrix.end() - n);
  return {.sense = Sense::min,
          .objective = {Array({n, n}, curvature), Array({n}, normal_numbers(random, n))},
          .lower = Vector(n, -1),
          .upper = Vector(n, 1),
          .rows = {Array({m, n}, matrix), Vector(m, -1), Vector(m, 1)}};
}

/// Rows become equations and stop being so, sides come and go, and some steps leave no point.
qcqp::Update drift(qcqp::Problem& problem, Random& random) {
  const Index n = std::ssize(problem.lower);
  qcqp::Update update{.q = normal_numbers(random, n, 3), .constant = 1 + random.uniform()};
  for (std::size_t i = 0; i < problem.rows.lower.size(); ++i) {
    if (random.below(3) > 0) continue;
    const double centre = 0.5 * random.normal();
    const double width = random.below(4) == 0 ? 0 : random.uniform();
    problem.rows.lower[i] = random.below(4) == 0 ? -infinity : centre - width;
    problem.rows.upper[i] = centre + width;
  }
  const Index j = random.below(n);
  problem.lower[j] = random.below(5) == 0 ? problem.upper[j] : -2 * random.uniform();
  if (random.below(8) == 0) {
    const Array::Shape shape = problem.rows.A.shape();
    update.A = problem.rows.A = Array(shape, normal_numbers(random, shape[0] * n));
  }
  problem.objective.q = Array({n}, update.q);
  problem.objective.constant = *update.constant;
  update.lower = problem.lower;
  update.row_lower = problem.rows.lower;
  update.row_upper = problem.rows.upper;
  return update;
}

void check_agrees(const qcqp::Problem& problem, const Options& options,
                  const qcqp::Result& result) {
  const qcqp::Result cold = solve(problem, {.gap = 1e-9, .threads = 1});
  CHECK((result.status == Status::infeasible) == (cold.status == Status::infeasible));
  if (!cold.objective) return;
  CHECK(result.status == Status::optimal);
  check_answer(problem, options, result, *cold.objective);
}

TEST_CASE("a solver agrees with cold solves as a convex problem drifts") {
  for_each_seed(0, 40, [](int seed) {
    qcqp::Problem problem = drifting_problem(seed);
    qcqp::Solver solver(problem);
    Random random(seed, 1);
    const Options options{
        .gap = 1e-6, .threads = 1, .engine = seed % 10 == 9 ? "first-order" : "auto"};
    for (int step = 0; step < 15; ++step) {
      CAPTURE(step);
      const qcqp::Result result = solver.solve(options);
      check_agrees(problem, options, result);
      solver.update(drift(problem, random));
    }
  });
}

TEST_CASE("a solver agrees with cold solves as a problem with a cone drifts") {
  for_each_seed(0, 20, [](int seed) {
    qcqp::Problem problem = drifting_problem(seed);
    Random random(seed, 1);
    const Index n = std::ssize(problem.lower);
    const bool is_matrix = seed % 2 == 1;
    problem.cones = {{is_matrix ? qcqp::Cone::Type::semidefinite : qcqp::Cone::Type::second_order,
                      Array({3, n}, normal_numbers(random, 3 * n)),
                      Array({3}, {1, 0, is_matrix ? 1.0 : 0.0})}};
    qcqp::Solver solver(problem);
    const Options options{.gap = 1e-6, .threads = 1};
    for (int step = 0; step < 8; ++step) {
      CAPTURE(step);
      check_agrees(problem, options, solver.solve(options));
      solver.update(drift(problem, random));
    }
  });
}

TEST_CASE("the interior-point method needs fewer steps from near a solution") {
  Index cold_steps = 0;
  Index warm_steps = 0;
  for (const auto& [program, optimum] :
       planted_siblings({12, 5, {{convex::ConeKind::second_order, 4}}}, 6)) {
    const convex::Limits limits{.accepts = [](const convex::Result&) { return true; }};
    convex::InteriorMethod first(program, no_deadline);
    convex::Result cold;
    first.solve(limits, {1, no_deadline}, cold);
    convex::Result warm;
    convex::InteriorMethod(program, no_deadline, infinity, convex::StandardForm::Scale::typical,
                           &first)
        .solve(limits, {1, no_deadline}, warm, &cold);
    CHECK(warm.outcome == convex::Outcome::optimal);
    CHECK(warm.objective == Approx(optimum).margin(1e-5));
    cold_steps += cold.iterations;
    warm_steps += warm.iterations;
  }
  CHECK(warm_steps < cold_steps);
}

TEST_CASE("a solver has the enumerated optimum as a nonconvex or integer problem's costs change") {
  for_each_seed(0, 24, [](int seed) {
    qcqp::Model model = tiny_qcqp(seed);
    qcqp::Solver solver(to_problem(model));
    Random random(seed);
    const Options options{.threads = 1};
    for (int step = 0; step < 3; ++step) {
      check_answer(to_problem(model), options, solver.solve(options),
                   optimum_by_enumeration(model));
      const Vector costs = normal_numbers(random, model.variables());
      model.objective.linear.clear();
      for (Index j = 0; j < model.variables(); ++j) model.objective.linear.push_back({j, costs[j]});
      solver.update({.q = costs});
    }
  });
}

TEST_CASE("a solver notices when an update ends convexity, or moves a cone or a switch") {
  qcqp::Solver square(from_lp("Min [ 2 x^2 ] / 2 + x\nBounds\n-1 <= x <= 2"));
  CHECK(square.solve().objective == Approx(-0.25));
  square.update({.Q = Array({1, 1}, {-1})});
  CHECK(square.solve().objective == Approx(-2));
  qcqp::Solver disc(from_lp("Max x\nst\n[ x^2 + y^2 ] <= 4"));
  CHECK(disc.solve().objective == Approx(2).epsilon(1e-4));
  disc.update({.row_upper = {9}});
  CHECK(disc.solve().objective == Approx(3).epsilon(1e-4));
  qcqp::Solver lots({.objective = {.q = Array({1}, {1})},
                     .lower = {2},
                     .upper = {5},
                     .rows = {Array({1, 1}, {1}), {1}},
                     .semicontinuous = {0}});
  CHECK(lots.solve().objective == Approx(2));
  lots.update({.lower = {3}});
  CHECK(lots.solve().objective == Approx(3));
  lots.update({.row_lower = {0}});
  CHECK(lots.solve().objective == Approx(0));
}

TEST_CASE("the active-set method alone finds planted optima, and plain sums prove them") {
  for (int seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    std::optional<convex::ActiveSetSolver> solver;
    for (const auto& [program, optimum] : planted_siblings({3 + seed, 1 + seed / 2, {}}, 4)) {
      if (!solver)
        solver.emplace(convex::EquationFactor::of(program, infinity, 1e9, no_deadline), 1e9);
      convex::Result result = solver->solve(program, 1e8, no_deadline).value();
      CHECK(result.objective == Approx(optimum).margin(1e-8));
      CHECK(proof::plain_misses(program, result.x, result).violation < 1e-10);
      CHECK(proof::plain_bound(program, result).value == Approx(optimum).margin(1e-6));
      Random random(seed);
      for (Vector* part : {&result.x, &result.y})
        add_multiple(*part, 1, normal_numbers(random, std::ssize(*part), 1e-3));
      CHECK(proof::plain_bound(program, result).value <= optimum + 1e-12);
    }
  }
}

TEST_CASE("solve_many gives each problem its own answer, on any number of threads") {
  std::vector<qcqp::Problem> problems;
  std::array kinds{drifting_problem(1), drifting_problem(4), drifting_problem(6)};
  Random random(0);
  for (int k = 0; k < 45; ++k) {
    drift(kinds[k % 3], random);
    problems.push_back(kinds[k % 3]);
  }
  problems.push_back(to_problem(tiny_qcqp(1)));
  const std::string engine = GENERATE("auto", "first-order");
  const Options options{.gap = 1e-6, .threads = 1, .engine = engine};
  const std::vector<qcqp::Result> serial = solve_many(problems, options);
  const std::vector<qcqp::Result> parallel =
      solve_many(problems, {.gap = 1e-6, .threads = 3, .engine = engine});
  for (std::size_t k = 0; k < problems.size(); ++k) {
    CAPTURE(k);
    check_agrees(problems[k], options, serial[k]);
    CHECK(serial[k].solution.x == parallel[k].solution.x);
  }
  problems[3].rows.lower[0] = NAN;
  CHECK_THAT(input_error_of([&] { solve_many(problems); }), Catch::StartsWith("problems[3]: "));
}

}  // namespace
}  // namespace quadbound::test
