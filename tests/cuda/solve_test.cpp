// Whole solves with the device "cuda".

#include <future>

#include <catch2/catch.hpp>

#include "cuda/fixture.hpp"
#include "support/claims.hpp"
#include "support/on_backend.hpp"
#include "support/ranks.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

TEST_CASE_METHOD(OnGpu, "on the GPU, the search closes the gap around the enumerated optimum",
                 "[gpu]") {
  const stqp::Problem problem = tiny_tree(GENERATE(range(0, 24)));
  const Options options{.device = "cuda", .method = "dnn-search", .starts = 2};
  const stqp::Result result = solve(problem, options);
  check_bracket(problem, options, result, optimum_by_enumeration(problem));
  CHECK(result.status == Status::optimal);
  CHECK(result.device == "cuda");
}

TEST_CASE_METHOD(OnGpu, "on the GPU, batches of nodes are solved and repeat to the bit", "[gpu]") {
  const stqp::Problem problem = pentagon_tree({{1, 5}, {2}}, 1);
  const Options options{.gap = 2e-3, .device = "cuda:0", .method = "dnn-search", .starts = 1};
  const stqp::Result result = solve(problem, options);
  check_bracket(problem, options, result, optimum_by_enumeration(problem));
  CHECK(result.status == Status::optimal);
  CHECK(result.nodes >= 5);
  check_identical(result, solve(problem, options));
}

TEST_CASE_METHOD(OnGpu, "on the GPU, both DNN bounds equal the CPU's", "[gpu]") {
  const stqp::Problem problem = random_tree({{2, 2}, {3}, 1}, 5);
  Options options{.gap = 1e-6, .device = "cpu", .method = GENERATE("dnn", "dnn-full")};
  const double expected = solve(problem, options).bound.value();
  options.device = "cuda";
  CHECK(solve(problem, options).bound == Approx(expected).epsilon(3e-6));
}

TEST_CASE_METHOD(OnGpu, "on the GPU, a stop request leaves a point and a bound", "[gpu]") {
  const stqp::Problem problem = pentagon_tree({{5, 5}, {3}}, 1);
  const std::stop_source stop;
  Options options{.device = "cuda", .method = "dnn-search", .starts = 1, .stop = stop.get_token()};
  options.on_progress = [&](const Progress& progress) {
    if (progress.nodes > 0) stop.request_stop();
  };
  const stqp::Result result = solve(problem, options);
  check_consistent(problem, options, result);
  CHECK(result.status == Status::interrupted);
  CHECK(result.gap < 0.5);
}

TEST_CASE_METHOD(OnGpu, "solves on one GPU from several threads match their serial results",
                 "[gpu]") {
  const auto solve_seed = [&](int seed) {
    return solve(random_tree({{2, 2}, {3}, 1}, seed),
                 {.device = "cuda", .method = "dnn", .starts = 1});
  };
  std::vector<std::future<stqp::Result>> running(3);
  for (int seed = 0; seed < 3; ++seed)
    running[seed] = std::async(std::launch::async, solve_seed, seed);
  for (int seed = 0; seed < 3; ++seed) check_identical(running[seed].get(), solve_seed(seed));
}

TEST_CASE_METHOD(OnGpu, "ranks on the GPU and on the CPU take the same steps as one process",
                 "[gpu]") {
  const stqp::Problem problem =
      random_tree(GENERATE(TreeShape{{2, 3}, {3}, 1}, TreeShape{{2, 2, 2}, {3, 7}, 2, 0.7}), 2);
  const Options options{
      .gap = 0, .iteration_limit = 20, .device = "cpu", .method = "dnn", .starts = 2};
  const stqp::Result alone = solve(problem, options);
  const stqp::Result together = solve_on_ranks(
      problem, {2, 1, 0}, [&](const stqp::Problem& share, const Communicator& ranks) {
        return test::solve_on(
            share, options, [&](auto&) { return ranks.rank == 1 ? open_cpu(options) : open(); },
            &ranks);
      });
  CHECK(together.details.at("ranks_on_gpu")[0] == 2);
  CHECK(together.objective.value() == Approx(alone.objective.value()).epsilon(1e-8));
  CHECK(together.bound.value() == Approx(alone.bound.value()).epsilon(1e-3));
}

TEST_CASE_METHOD(OnGpu, "a method with no GPU part says that it ran on the CPU", "[gpu]") {
  const stqp::Result result = solve(tiny_tree(2), {.device = "cuda", .method = "wait-and-see"});
  CHECK(result.device == "cpu");
  CHECK_THAT(result.warnings.at(0), Catch::Contains("runs on the CPU"));
}

TEST_CASE_METHOD(OnGpu, "a GPU that is not there is a resource error", "[gpu]") {
  CHECK_THROWS_MATCHES(
      solve(tiny_tree(2), {.device = "cuda:999"}), ResourceError,
      Catch::Predicate<ResourceError>([](const ResourceError& error) {
        return std::string_view(error.what()).starts_with("device cuda:999: there are");
      }));
}

}  // namespace
}  // namespace quadbound::test
