// Trees with bounds and rows, against the same model as one QCQP.

#include <catch2/catch.hpp>

#include "linalg/dense.hpp"
#include "support/files.hpp"
#include "support/limited_trees.hpp"
#include "support/qcqps.hpp"
#include "support/ranks.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

constexpr double qcqp_tolerance = 2e-6;

TEST_CASE("under limits, each method holds the optimum and the searches close") {
  for_each_seed(0, 60, [](int seed) {
    const stqp::Problem problem = with_random_limits(tiny_tree(seed), seed);
    const double optimum = optimum_as_qcqp(problem);
    for (const std::string method :
         {"auto", "dnn-search", "fw", "closed-form", "envelope", "dnn", "dissection"}) {
      CAPTURE(method);
      const Options options{
          .abs_gap = 1e-5, .iteration_limit = 2000, .threads = 1, .method = method};
      const stqp::Result result = solve(problem, options);
      check_answer(problem, options, result, optimum, qcqp_tolerance);
      if (method == "fw") CHECK(result.objective.has_value() == std::isfinite(optimum));
      if (method == "auto")
        CHECK(result.status == (std::isfinite(optimum) ? Status::optimal : Status::infeasible));
    }
  });
}

TEST_CASE("under limits, ranks hold the optimum on any split") {
  for_each_seed(100, 24, [](int seed) {
    const stqp::Problem problem = with_random_limits(tiny_tree(seed), seed);
    if (problem.stages.empty()) return;
    const Index nodes = problem.stages[0].C.shape()[0];
    const Options options{.abs_gap = 1e-5, .threads = 1};
    const stqp::Result result = solve_on_ranks(problem, {nodes / 2, 0, nodes - nodes / 2}, options);
    check_answer(problem, options, result, optimum_as_qcqp(problem), qcqp_tolerance);
    CHECK((result.status == Status::optimal || result.status == Status::infeasible));
  });
}

TEST_CASE("the search on faces closes one stage, and holds the optimum wherever it is cut short") {
  for_each_seed(0, 300, [](int seed) {
    // Whole numbers make flat faces and degenerate corners.
    const TreeShape shape{.sizes = {3 + seed % 5}, .whole_numbers = seed % 2 == 0};
    stqp::Problem problem = with_random_limits(random_tree(shape, seed), seed);
    if (seed % 3 == 0) problem.upper = {{1}, {seed % 9 == 0 ? 0.25 : 0.5}};
    const double optimum = optimum_as_qcqp(problem);
    Options options{.abs_gap = 1e-8, .threads = 1, .method = "support-search"};
    options.gap = 1e-8;
    options.starts = 1;
    const stqp::Result result = solve(problem, options);
    check_answer(problem, options, result, optimum, qcqp_tolerance);
    CHECK(result.status == (std::isfinite(optimum) ? Status::optimal : Status::infeasible));
    options.iteration_limit = 0;
    options.node_limit = 1 + seed % 7;
    check_answer(problem, options, solve(problem, options), optimum, qcqp_tolerance);
  });
}

TEST_CASE("the search on faces goes on from its checkpoint, the same on any threads") {
  const Scratch scratch;
  stqp::Problem problem = random_tree({.sizes = {24}}, 1);
  problem.upper = {{1}, {0.1}};
  // Each walk then takes one node, and hands its children to the queue.
  Options options{.gap = 1e-6, .iteration_limit = 1, .threads = 1, .method = "support-search"};
  const stqp::Result whole = solve(problem, options);
  CHECK(whole.status == Status::optimal);
  options.threads = 3;
  CHECK(solve(problem, options).bound == whole.bound);
  options.node_limit = 1;
  options.checkpoint = options.resume = scratch / "state";
  REQUIRE(solve(problem, options).status == Status::feasible);
  options.node_limit.reset();
  check_closes(solve(problem, options), options,
               *solve(problem, with_method("dnn-search")).objective);
}

/// Only the first cap binds, so the exact search of a plain tree gives the optimum.
double optimum_at_cap(stqp::Problem pentagons) {
  Options options{.gap = 1e-8};
  options.planning.first_stage = {0.05};
  pentagons.stages[0].upper = {};
  return *solve(pentagons, options).objective;
}

TEST_CASE("the gaps of many scenarios are closed one by one, and not by branching") {
  const stqp::Problem problem = capped_pentagons(24);
  const Options options{.gap = GENERATE(1e-4, 1e-6), .node_limit = 3, .threads = 2};
  const stqp::Result result = solve(problem, options);
  REQUIRE(result.status == Status::optimal);
  CHECK(solve_on_ranks(problem, {15, 0, 9}, options).status == Status::optimal);
  check_figures(result, options, optimum_at_cap(problem), qcqp_tolerance);
}

TEST_CASE("scenarios that disagree about the first stage are brought together by splitting it") {
  const int decisions = GENERATE(2, 3);
  // No cap binds, so the plain tree has the same optimum. Its first stage lies inside.
  stqp::Problem problem = pentagon_tree({{decisions, 5}, {6}}, decisions - 2);
  const double optimum = *solve(problem, {.gap = 1e-7}).objective;
  problem.upper = problem.stages[0].upper = {{1}, {0.9}};
  const Options options{.node_limit = 500, .threads = 1};
  check_closes(solve(problem, options), options, optimum);
}

TEST_CASE("scenarios that are solved alone give a valid bound from any iterate") {
  for_each_seed(0, 40, [](int seed) {
    // Caps that the optimum keeps do not change it.
    stqp::Problem problem = pentagon_tree({{1 + seed % 3, 5}, {1 + seed % 5}}, seed);
    const stqp::Result plain = solve(problem, {.gap = 1e-8});
    problem.upper = {{1}, {std::ranges::max(plain.solution.x) + 0.01}};
    problem.stages[0].upper = {{1}, {largest_size(plain.solution.y[0].to_dense()) + 0.01}};
    Options options{.gap = 1e-7, .node_limit = 8, .iteration_limit = 10 + 7 * seed, .threads = 1};
    options.starts = 1;
    check_answer(problem, options, solve(problem, options), *plain.objective, 1e-8);
  });
}

TEST_CASE("a search under limits goes on from its checkpoint, and refuses other limits") {
  const Scratch scratch;
  stqp::Problem problem = capped_pentagons(2);
  Options options{.node_limit = 2, .iteration_limit = 0};
  options.checkpoint = options.resume = scratch / "state";
  REQUIRE(solve(problem, options).status == Status::feasible);
  options.node_limit = 1000;
  options.iteration_limit.reset();
  const stqp::Result result = solve(problem, options);
  CHECK(result.status == Status::optimal);
  check_answer(problem, options, result, optimum_at_cap(problem), qcqp_tolerance);
  problem.upper = {{1}, {0.06}};
  CHECK_THAT(input_error_of([&] { solve(problem, options); }), Contains("problem"));
}

TEST_CASE("an infeasible tree names a scenario and the limits that clash") {
  stqp::Problem problem = stqp::read(source_file("examples/mandate.json"));
  CHECK(solve(problem).status == Status::optimal);
  problem.stages[0].rows.lower = {{3, 1}, {0, 0, 0.07}};
  const stqp::Result result = solve(problem);
  CHECK(result.status == Status::infeasible);
  CHECK_THAT(result.warnings.at(0), Contains("scenario 2") && Contains("return >= 0.07") &&
                                        Contains("gold <= 0.2") && Contains("shares >= 0.4"));
  problem.stages[0].lower = {{1}, {0.3}};
  CHECK_THAT(solve(problem).warnings.at(0), Contains("property >= 0.3, property <= 0.2"));
}

TEST_CASE("caps that sum to 1 leave their one point") {
  stqp::Problem problem = random_tree({{3, 7}, {4}}, 5);
  problem.upper = problem.stages[0].upper = {{1}, {0.1}};
  const stqp::Result result = solve(problem);
  CHECK(result.status == Status::optimal);
  CHECK_THAT(result.solution.x, Catch::Approx(Vector(3, 0.1)));
}

TEST_CASE("limits of the wrong shape, and methods that need the plain simplex, are refused") {
  stqp::Problem problem = random_tree({{2, 3}, {4}}, 1);
  problem.stages[0].upper = {{1}, {0.5}};
  CHECK_THAT(input_error_of([&] { solve(problem, with_method("envelope-search")); }),
             Contains("without bounds and rows"));
  problem.stages[0].rows.A = {{1, 3}, {1, 1, 1}};
  CHECK_THAT(input_error_of([&] { solve(problem); }),
             Contains("stages[0].rows.A") && Contains("1 x 5"));
  problem.stages[0].upper = {{2}, {0.5, 0.5}};
  CHECK_THAT(input_error_of([&] { solve(problem); }), Contains("stages[0].upper: has shape 2"));
  problem.lower = {{2}, {0, NAN}};
  CHECK_THAT(input_error_of([&] { solve(problem); }), Contains("lower[1]"));
}

TEST_CASE("a fixed first stage gives what bounds on it give, with or without limits") {
  for_each_seed(200, 30, [](int seed) {
    stqp::Problem problem =
        seed % 2 == 0 ? tiny_tree(seed) : with_random_limits(tiny_tree(seed), seed);
    const stqp::Result best = solve(problem, with_method("fw"));
    if (!best.objective || problem.stages.empty()) return;
    Options options{.abs_gap = 1e-5};
    Vector& x = options.planning.first_stage = best.solution.x;
    for (double& entry : x) entry *= seed % 3 == 0 ? 1 : 0.9;
    const stqp::Result valued = solve(problem, options);
    if (valued.objective) check_point(evaluate(problem, valued.solution), valued);
    if (seed % 3 == 0) REQUIRE(valued.status == Status::optimal);
    if (valued.status == Status::infeasible) return;
    problem.lower = problem.upper = Array({std::ssize(x)}, x);
    check_figures(valued, options, optimum_as_qcqp(problem), qcqp_tolerance);
  });
}

TEST_CASE("a tree reports its scenarios' costs, and brackets EVPI and VSS") {
  // The objective is x^2 + y^2, or x^2 + 3 y^2 + 2 y, with x + y = 1.
  const stqp::Problem problem{
      .A = {{1, 1}, {1}}, .stages = {{{{2, 1, 1}, {0, 0}}, {{2, 1, 1}, {1, 3}}, {{2, 1}, {0, 2}}}}};
  Options options{.gap = 1e-8};
  options.planning = {.evpi = true, .vss = true};
  const stqp::Result result = solve(problem, options);
  CHECK(result.objective == Approx(11.0 / 12));
  CHECK_THAT(result.solution.costs, Catch::Approx(Vector{26.0 / 36, 40.0 / 36}).margin(1e-4));
  CHECK(result.details.at("quantiles").back() == result.solution.costs[1]);
  CHECK_THAT(result.details.at("evpi"), Catch::Approx(Vector(2, 11.0 / 12 - 0.75)).margin(1e-6));
  CHECK_THAT(result.details.at("vss"), Catch::Approx(Vector{0, 0}).margin(1e-6));
  CHECK(result.details.at("vss")[0] >= 0);
}

}  // namespace
}  // namespace quadbound::test
