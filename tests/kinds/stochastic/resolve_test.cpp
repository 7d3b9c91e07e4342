// A Solver of either kind of tree must agree with independent optima as its numbers change.

#include <catch2/catch.hpp>

#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/qcqps.hpp"
#include "support/stochastics.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("a solver of a scenario tree has the enumerated optimum after each update") {
  const TreeShape shape{{2, 2}, {3}};
  stqp::Solver solver(random_tree(shape, 0));
  const Options options{.threads = 1};
  for (int seed = 1; seed <= 8; ++seed) {
    const stqp::Result result = solver.solve(options);
    check_bracket(solver.problem(), options, result, optimum_by_enumeration(solver.problem()));
    CHECK(result.status == Status::optimal);
    const stqp::Problem next = random_tree(shape, seed);
    const stqp::Stage& stage = next.stages[0];
    solver.update(
        {.A = next.A, .a = next.a, .stages = {{stage.B, stage.C, stage.c, stage.probabilities}}});
    CHECK(optimum_by_enumeration(solver.problem()) == optimum_by_enumeration(next));
  }
  CHECK_THAT(input_error_of([&] { solver.update({.a = Array({1}, {0})}); }),
             Catch::StartsWith("a: "));
  // The last point is now infeasible, and that is no fault of the user's.
  solver.update({.lower = Array({2}, {0.3, 0.3}), .upper = Array({2}, {0.31, 0.31})});
  const stqp::Result capped = solver.solve(options);
  CHECK(capped.solution.x.at(0) == Approx(0.305).margin(0.0051));
  CHECK(capped.warnings.empty());
}

TEST_CASE("a solver of a scenario tree goes on from its last relaxation") {
  stqp::Solver solver(generated("uniform", 3, 3, 20, 1));
  Options options{.gap = 1e-6, .node_limit = 1, .method = "dnn-search"};
  CHECK(solver.solve(options).status == Status::optimal);
  options.iteration_limit = 20;
  CHECK(solver.solve(options).status == Status::optimal);
  CHECK(stqp::solve(solver.problem(), options).status != Status::optimal);
}

TEST_CASE("a solver keeps its cuts until the recourse changes") {
  const stochastic::Problem problem = newsvendor(2);
  stochastic::Solver solver(problem);
  Options options{.threads = 1, .method = "decomposition", .planning = {.sample = 500}};
  CHECK(solver.solve(options).status == Status::optimal);
  options.iteration_limit = 1;
  Vector costs = problem.core.objective.q.to_dense();
  costs.front() *= 1 + 1e-6;
  solver.update({{.q = costs}});
  CHECK(solver.solve(options).status == Status::optimal);
  costs.back() *= 1 + 1e-6;
  solver.update({{.q = costs}});
  CHECK(solver.solve(options).status != Status::optimal);
}

TEST_CASE("a solver of a stochastic program has the equivalent's optimum after each update") {
  const Recourse recourse = GENERATE(Recourse::linear, Recourse::convex, Recourse::integer);
  const Options options{.threads = 1, .method = GENERATE("expansion", "decomposition")};
  for_each_seed(0, 30, [&](int seed) {
    stochastic::Problem problem = tiny_stochastic(seed, recourse);
    stochastic::Solver solver(problem);
    for (int step = 0; step < 3; ++step) {
      check_answer(problem, options, solver.solve(options), optimum_of_equivalent(problem), 1e-6);
      stochastic::Update update{{.q = problem.core.objective.q.to_dense()}};
      update.core.q[step % update.core.q.size()] += 1;
      problem.core.objective.q = Array(problem.core.objective.q.shape(), update.core.q);
      for (stochastic::Stage& stage : problem.stages) {
        if (step == 0) break;  // The cuts are kept if the cost is one of the first stage.
        stochastic::StageUpdate& own = update.stages.emplace_back();
        for (stochastic::Change& change : stage.changes) {
          std::ranges::reverse(change.values);
          own.values.push_back(change.values);
        }
      }
      solver.update(update);
    }
  });
}

}  // namespace
}  // namespace quadbound::test
