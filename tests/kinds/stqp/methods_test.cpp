#include <algorithm>
#include <cmath>

#include <catch2/catch.hpp>

#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

double tight_bound(const stqp::Problem& problem, const std::string& method) {
  return stqp::bound(problem, {.gap = 1e-7, .method = method}).bound.value();
}

TEST_CASE("the closed forms have their hand-computed values") {
  const stqp::Problem problem{.A = Array({2, 2}, {2, 0, 0, 3})};
  const stqp::Result result = stqp::bound(problem, with_method("closed-form"));
  CHECK_THAT(result.details.at("closed_forms"),
             Catch::Approx(std::vector{0.0, -0.5, 1.2}).margin(1e-12));
  CHECK(result.status == Status::bounded);

  // The least entry is on the diagonal, where bound (8) as printed divides by zero.
  CHECK(tight_bound({.A = Array({2, 2}, {1, 2, 2, 3})}, "closed-form") == Approx(1));
}

TEST_CASE("the DNN bound of the pentagon is one over its theta number") {
  const stqp::Problem problem{.A = Array({5, 5}, {1, 1, 0, 0, 1, 1, 1, 1, 0, 0, 0, 1, 1,
                                                  1, 0, 0, 0, 1, 1, 1, 1, 0, 0, 1, 1})};
  CHECK(tight_bound(problem, "dnn") == Approx(1 / std::sqrt(5)).epsilon(1e-6));
  CHECK(tight_bound(problem, "dnn-full") == Approx(1 / std::sqrt(5)).epsilon(1e-6));
  CHECK(stqp::solve(problem).bound == Approx(0.5).epsilon(1e-4));
}

TEST_CASE("branching closes gaps inside scenarios, at any depth") {
  const TreeShape shape =
      GENERATE(TreeShape{{5}, {}}, TreeShape{{2, 5}, {2}}, TreeShape{{5, 2}, {3}},
               TreeShape{{1, 1, 5}, {1, 2}}, TreeShape{{1, 5, 1}, {1, 3}});
  int root_gaps = 0;
  for (int seed = 0; seed < 4; ++seed) {
    const stqp::Problem problem = pentagon_tree(shape, seed);
    const double optimum = optimum_by_enumeration(problem);
    root_gaps += tight_bound(problem, "dnn") < 0.999 * optimum ? 1 : 0;
    for (const char* method : {"dnn-search", "auto"}) {
      CAPTURE(shape.sizes, seed, method);
      const Options options{.method = method, .starts = 1};
      const stqp::Result result = stqp::solve(problem, options);
      check_bracket(problem, options, result, optimum);
      CHECK(result.status == Status::optimal);
    }
  }
  CHECK(root_gaps >= 2);
}

TEST_CASE("gaps in many scenarios of two stages do not multiply") {
  const stqp::Problem problem = pentagon_tree({{3, 5}, {200}}, 1);
  CHECK(stqp::solve(problem, {.node_limit = 1000}).status == Status::optimal);
}

TEST_CASE("gaps in many scenarios of a deep tree do not multiply either") {
  const stqp::Problem problem = pentagon_tree({{1, 5, 5}, {6, 36}}, 1);
  const Options options{.node_limit = 2000, .method = "envelope-search"};
  const stqp::Result result = stqp::solve(problem, options);
  check_consistent(problem, options, result);
  CHECK(result.status == Status::optimal);
}

TEST_CASE("a solve has time both in kernels and on the host") {
  const stqp::Problem problem = random_tree({{3, 3}, {50}, 1}, 1);
  const stqp::Result on_device = stqp::solve(problem, {.method = "dnn"});
  CHECK(on_device.kernel_seconds > 0);
  CHECK(on_device.kernel_seconds < on_device.seconds);
}

TEST_CASE("the paper's bounds stand in the order that it proves") {
  const stqp::Problem problem = random_tree({{3, 2}, {4}, 1}, GENERATE(range(0, 8)));
  const double optimum = optimum_by_enumeration(problem);
  const std::vector<double> chain =
      stqp::bound(problem, {.gap = 1e-8, .method = "dissection"}).details.at("chain");
  REQUIRE(chain.size() == 3);
  CHECK(std::is_sorted(chain.begin(), chain.end(),
                       [](double later, double earlier) { return later < earlier - 1e-12; }));
  CHECK(chain.front() == Approx(tight_bound(problem, "wait-and-see")).margin(1e-6));
  CHECK(chain.back() == Approx(optimum).margin(1e-6));
  CHECK(tight_bound(problem, "closed-form") <= chain.front() + 1e-9);
  CHECK(tight_bound(problem, "dnn") <= tight_bound(problem, "dnn-full") + 1e-6);
}

TEST_CASE("wait-and-see is the mean of the scenarios' own optima") {
  const stqp::Problem problem = random_tree({{3, 3}, {5}, 1}, 4);
  const stqp::Stage& stage = problem.stages[0];
  double mean = 0;
  for (std::size_t k = 0; k < 5; ++k) {
    stqp::Problem alone = problem;
    alone.stages = {{Array::view({1, 3, 3}, stage.B.values().subspan(9 * k, 9)),
                     Array::view({1, 3, 3}, stage.C.values().subspan(9 * k, 9)),
                     Array::view({1, 3}, stage.c.values().subspan(3 * k, 3))}};
    mean += stage.probabilities[k] * optimum_by_enumeration(alone);
  }
  CHECK(tight_bound(problem, "wait-and-see") == Approx(mean).margin(1e-6));
}

TEST_CASE("dissection takes any group size and number of levels") {
  const stqp::Problem problem = random_tree({{2, 2}, {10}, 1}, 1);
  const auto levels = [&](const Options& options) {
    return stqp::bound(problem, options).details.at("chain").size();
  };
  CHECK(levels({.method = "dissection", .group_size = 3}) == 4);  // 10, 4, 2 and 1 groups
  CHECK(levels({.method = "dissection", .group_size = 10}) == 2);
  CHECK(levels({.method = "dissection", .levels = 2}) == 2);
}

TEST_CASE("recourse is the best point at which all scenarios take the same vertex") {
  // x^2 + t^2 - 2xt b, where b is 1 for a scenario's own decision and 0 for the other.
  const stqp::Problem problem{
      .A = Array({1, 1}, {1}),
      .stages = {{Array({2, 2, 1}, {-1, 0, 0, -1}), Array({2, 2, 2}, {1, 1, 1, 1, 1, 1, 1, 1})}}};
  CHECK(stqp::solve(problem, with_method("recourse")).objective == Approx(0.25));
  CHECK(stqp::solve(problem).objective == Approx(0).margin(1e-8));
}

TEST_CASE("the local methods solve a convex problem, and claim no bound") {
  const stqp::Problem problem = random_tree({{3, 2}, {4}, 8}, 1);
  const stqp::Result result =
      stqp::solve(problem, {.gap = 1e-8, .method = GENERATE("fw", "pfw", "pfw-multistart")});
  CHECK(result.objective == Approx(optimum_by_enumeration(problem)).epsilon(1e-7));
  CHECK(result.status == Status::feasible);
  CHECK_FALSE(result.bound);
}

TEST_CASE("the paper's Frank-Wolfe takes half of the exact step") {
  const stqp::Problem problem{.A = Array({2, 2}, {1, 0, 0, 3})};  // from 1/2 towards 3/4
  const stqp::Result result = stqp::solve(problem, {.iteration_limit = 1, .method = "pfw"});
  CHECK(result.solution.x[0] == Approx(0.625));
}

TEST_CASE("multistart escapes a local minimum, and a start is never made worse") {
  const stqp::Problem problem{.A = Array({2, 2}, {1, 5, 5, 0})};
  const stqp::Solution trap{{1, 0}, {}};
  CHECK(stqp::solve(problem, with_method("pfw"), trap).objective == 1);
  CHECK(stqp::solve(problem, with_method("pfw-multistart"), trap).objective == 0);
  CHECK(stqp::solve(problem, {.time_limit = 0}, {{0, 1}, {}}).objective == 0);
  CHECK_THAT(input_error_of([&] {
               stqp::solve(problem, {}, {{1, 1}, {}});
             }),
             Contains("start: is not feasible"));
}

TEST_CASE("a matrix, its transpose and its sparse form are the same problem") {
  const stqp::Result lower = stqp::solve({.A = Array({2, 2}, {2, 0, -6, 1})});
  CHECK(stqp::solve({.A = Array({2, 2}, {2, -6, 0, 1})}).solution.x == lower.solution.x);
  const std::vector<Index> indices{0, 0, 0, 1, 1, 1};
  const Array sparse = Array::sparse({2, 2}, indices, std::vector{2.0, -6.0, 1.0});
  CHECK(stqp::solve({.A = sparse}).objective == Approx(-7.0 / 9));
  CHECK(lower.objective == Approx(-7.0 / 9));
}

TEST_CASE("a problem of zeros is solved exactly") {
  const stqp::Result result = stqp::solve(scaled(random_tree({{2, 2}, {3}}, 1), 0));
  CHECK(result.status == Status::optimal);
  CHECK(result.gap == 0);
}

}  // namespace
}  // namespace quadbound::test
