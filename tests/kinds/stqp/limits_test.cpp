#include <future>

#include <catch2/catch.hpp>

#include "support/claims.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

/// Gaps inside thirty leaves of a deep tree: far beyond any test's time.
stqp::Problem hard_problem() {
  return pentagon_tree({{5, 5, 5}, {5, 30}}, 1);
}

TEST_CASE("a time limit ends every open-ended method with an answer") {
  const stqp::Problem problem = hard_problem();
  const Options options{.gap = 0,
                        .abs_gap = 0,
                        .time_limit = GENERATE(0.0, 0.2),
                        .method = GENERATE("auto", "dnn-full", "dissection", "pfw-multistart"),
                        .starts = 1'000'000};
  const stqp::Result result = stqp::solve(problem, options);
  CAPTURE(options.method);
  CHECK(result.status == Status::time_limit);
  check_consistent(problem, options, result);
}

TEST_CASE("a memory limit leaves a point and a cheaper bound") {
  const stqp::Problem problem = pentagon_tree({{3, 3, 5}, {10, 500}}, 1);
  const Options options{.memory_limit = 0.5, .method = "dnn-search"};
  const stqp::Result result = stqp::solve(problem, options);
  check_consistent(problem, options, result);
  CHECK(result.status == Status::memory_limit);
  CHECK(result.bound <= stqp::solve(problem, with_method("fw")).objective);
  CHECK_THAT(result.warnings.at(0), Contains("needs a memory limit of about"));
}

TEST_CASE("blocks too large to hold dense give a point and a cheaper bound") {
  constexpr Index size = 100'000;  // 80 GB for each dense block
  std::vector<Index> diagonal;
  std::vector<Index> stacked;
  for (Index i = 0; i < size; ++i) {
    diagonal.insert(diagonal.end(), {i, i});
    stacked.insert(stacked.end(), {0, i, i});
  }
  const std::vector<double> ones(size, 1);
  const Array block = Array::sparse({1, size, size}, stacked, ones);
  const stqp::Problem problem{.A = Array::sparse({size, size}, diagonal, ones),
                              .stages = {{block, block}}};
  const Options options{.iteration_limit = 1, .starts = 1};
  const stqp::Result result = stqp::solve(problem, options);
  check_bracket(problem, options, result, 1.0 / size);  // the objective is |x + y|^2
  CHECK(result.objective);
  CHECK(result.bound == Approx(0.5 / size).epsilon(1e-2));
  CHECK_THAT(result.warnings.at(0), Contains("the DNN bound was left out"));
}

TEST_CASE("a gap of zero ends at the limit of double precision, and says so") {
  const stqp::Result result =
      stqp::solve(random_tree({{3, 2}, {4}, 1}, 2), {.gap = 0, .abs_gap = 0});
  CHECK(result.status == Status::feasible);
  CHECK(result.gap < 1e-8);
  CHECK_THAT(result.warnings.at(0), Contains("finer than double precision"));
}

TEST_CASE("the number of threads never changes an answer") {
  const std::vector<std::pair<stqp::Problem, const char*>> cases{
      {generated("distance", 3, 3, 5000, 1), "auto"},
      {generated("uniform", 5, 5, 2000, 1), "auto"},
      {random_tree({{3, 3}, {700}, 2}, 1), "dnn"},
      {pentagon_tree({{2, 2, 5}, {2, 4}}, 1), "auto"},
      {random_tree({{40}, {}, 2}, 1), "support-search"},
      {generated("ties", 4, 4, 12, 1), "dissection"},
      {generated("steep", 4, 4, 12, 1), "pfw-multistart"}};
  for (const auto& [problem, method] : cases) {
    Options options{
        .node_limit = 20, .iteration_limit = 100, .threads = 1, .method = method, .starts = 5};
    const stqp::Result serial = stqp::solve(problem, options);
    for (const int threads : {2, 3}) {
      CAPTURE(method, threads);
      options.threads = threads;
      options.on_progress = [](const Progress&) {};
      check_identical(serial, stqp::solve(problem, options));
    }
  }
}

TEST_CASE("eight solves at once match their serial results") {
  const auto solve = [](int seed) {
    return stqp::solve(random_tree({{3, 3, 2}, {2, 5}, 2}, seed));
  };
  std::vector<std::future<stqp::Result>> running(8);
  for (int seed = 0; seed < 8; ++seed) running[seed] = std::async(std::launch::async, solve, seed);
  for (int seed = 0; seed < 8; ++seed) check_identical(running[seed].get(), solve(seed));
}

}  // namespace
}  // namespace quadbound::test
