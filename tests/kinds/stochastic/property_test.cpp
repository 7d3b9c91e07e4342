// Each method against the deterministic equivalent, on tiny trees.

#include <catch2/catch.hpp>

#include "support/files.hpp"
#include "support/qcqps.hpp"
#include "support/ranks.hpp"
#include "support/stochastics.hpp"

namespace quadbound::test {
namespace {

constexpr double equivalent_tolerance = 2e-6;

auto any_recourse() {
  return Catch::Generators::values(
      {Recourse::linear, Recourse::convex, Recourse::integer, Recourse::nonconvex});
}

bool has_ended(const Summary& result) {
  return result.status == Status::optimal || result.status == Status::infeasible;
}

TEST_CASE("each method holds the optimum of the deterministic equivalent") {
  const Recourse recourse = GENERATE(any_recourse());
  int open = 0;
  int count = 0;
  for_each_seed(0, recourse == Recourse::linear ? 100 : 24, [&](int seed) {
    const stochastic::Problem problem = tiny_stochastic(seed, recourse);
    const double optimum = optimum_of_equivalent(problem);
    for (const std::string method : {"expansion", "decomposition"}) {
      CAPTURE(recourse, method);
      const Options options{.abs_gap = 1e-6,
                            .node_limit = method == "expansion" ? 100'000 : 30,
                            .threads = 1,
                            .method = method};
      const stochastic::Result result = solve(problem, options);
      check_answer(problem, options, result, optimum, equivalent_tolerance);
      if (recourse == Recourse::linear || method == "expansion") CHECK(has_ended(result));
      open += has_ended(result) ? 0 : 1;
    }
    ++count;
  });
  CHECK(4 * open <= count);
}

TEST_CASE("a decomposition that is cut short still holds the optimum") {
  const Recourse recourse = GENERATE(any_recourse());
  for_each_seed(200, 8, [&](int seed) {
    const stochastic::Problem problem = tiny_stochastic(seed, recourse);
    const double optimum = optimum_of_equivalent(problem);
    for (const Index passes : {0, 1, 3}) {
      const Options options{
          .node_limit = 3, .iteration_limit = passes, .threads = 1, .method = "decomposition"};
      check_answer(problem, options, solve(problem, options), optimum, equivalent_tolerance);
    }
    const Options options = with_method("decomposition");
    check_answer(problem, options, bound(problem, options), optimum, equivalent_tolerance);
  });
}

TEST_CASE("ranks agree on a stochastic program, also when some have no scenario") {
  const Recourse recourse = GENERATE(any_recourse());
  for_each_seed(300, 6, [&](int seed) {
    const stochastic::Problem problem = tiny_stochastic(seed, recourse);
    const Options options{.abs_gap = 1e-6, .node_limit = 10, .threads = 1};
    std::vector<stochastic::Result> results(2 + seed % 2);
    const auto errors = on_ranks(static_cast<int>(results.size()), [&](const Communicator& ranks) {
      results[ranks.rank] = solve(problem, ranks, options);
    });
    std::size_t costs = 0;
    for (std::size_t rank = 0; rank < results.size(); ++rank) {
      CHECK(errors[rank].empty());
      CHECK(results[rank].objective == results[0].objective);
      CHECK(results[rank].bound == results[0].bound);
      CHECK(results[rank].details == results[0].details);
      costs += results[rank].solution.costs.size();
    }
    CHECK(costs == (results[0].objective ? problem.stages.back().parent.size() : 0));
    check_figures(results[0], options, optimum_of_equivalent(problem), equivalent_tolerance);
  });
}

TEST_CASE("a decomposition goes on from its checkpoint, on another number of ranks") {
  for_each_seed(400, 8, [](int seed) {
    const Scratch scratch;
    const stochastic::Problem problem = tiny_stochastic(seed, Recourse::integer);
    Options options{.abs_gap = 1e-6, .node_limit = 2, .threads = 1, .method = "decomposition"};
    options.checkpoint = scratch / "state";
    stochastic::Result first;
    on_ranks(2, [&](const Communicator& ranks) {
      stochastic::Result own = solve(problem, ranks, options);
      if (ranks.rank == 0) first = std::move(own);
    });
    options.resume = options.checkpoint;
    options.node_limit = 30;
    const stochastic::Result second = solve(problem, options);
    check_answer(problem, options, second, optimum_of_equivalent(problem), equivalent_tolerance);
    CHECK(second.nodes >= first.nodes);
    CHECK((second.objective || !first.objective));
  });
}

TEST_CASE("the kernel for a curved recourse closes where the equivalent does") {
  for_each_seed(0, 200, [](int seed) {
    const stochastic::Problem problem = curved_recourse(seed, 60);
    Options options{.gap = 1e-7, .abs_gap = 1e-7, .threads = 1, .method = "expansion"};
    const double optimum = solve(problem, options).objective.value();
    options.gap = 1e-6;
    options.abs_gap = 1e-6;
    options.method = "decomposition";
    const stochastic::Result result = solve(problem, options);
    check_answer(problem, options, result, optimum, equivalent_tolerance);
    CHECK(result.status == Status::optimal);
    CHECK(result.certified);
    CHECK(result.kernel_seconds > 0);
  });
}

TEST_CASE("passes that skip the settled scenarios end at the equivalent's optimum") {
  Options options{.gap = 1e-7, .threads = 2, .method = "expansion"};
  options.planning.sample = 8200;
  const double optimum = solve(newsvendor(2), options).objective.value();
  options.method = "decomposition";
  check_closes(solve(newsvendor(2), options), options, optimum);
}

TEST_CASE("threads do not change a decomposition of many scenarios") {
  Options options{.gap = 1e-6, .threads = 1, .method = "decomposition"};
  options.planning.sample = 9000;
  const stochastic::Result alone = solve(newsvendor(2), options);
  options.threads = 3;
  const stochastic::Result together = solve(newsvendor(2), options);
  CHECK(alone.status == Status::optimal);
  CHECK(alone.certified);
  CHECK(alone.bound == together.bound);
  CHECK(alone.solution.x == together.solution.x);
}

}  // namespace
}  // namespace quadbound::test
