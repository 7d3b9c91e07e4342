// The kernels for recourse and for limits, against the same models as one QCQP.

#include <catch2/catch.hpp>

#include "cuda/fixture.hpp"
#include "kinds/stochastic/solve.hpp"
#include "support/limited_trees.hpp"
#include "support/qcqps.hpp"
#include "support/stochastics.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

TEST_CASE_METHOD(OnGpu, "on the GPU, a decomposition holds the optimum", "[gpu][kernels]") {
  const Recourse recourse =
      GENERATE(Recourse::linear, Recourse::convex, Recourse::integer, Recourse::nonconvex);
  int on_gpu = 0;
  for_each_seed(0, 4, [&](int seed) {
    const stochastic::Problem problem = tiny_stochastic(seed, recourse);
    const Options options{.gap = 1e-2,
                          .node_limit = 2,
                          .iteration_limit = 6,
                          .device = "cuda",
                          .method = "decomposition"};
    const stochastic::Result result = stochastic::run(
        problem, {options, Command::solve, [&](auto& /*warnings*/) { return open(); }});
    check_answer(problem, options, result, optimum_of_equivalent(problem), 2e-6);
    on_gpu += result.device == "cuda" && result.objective && result.bound ? 1 : 0;
  });
  CHECK(on_gpu > 0);
}

TEST_CASE_METHOD(OnGpu, "on the GPU, runs of scenarios give the CPU's plan", "[gpu]") {
  Options options{.gap = 1e-7, .method = "decomposition"};
  options.planning.sample = 50;
  const stochastic::Result on_cpu = stochastic::solve(newsvendor(2), options);
  options.device = "cuda";
  const stochastic::Result result = stochastic::run(newsvendor(2), call_of(options));
  CHECK(result.device == "cuda");
  check_closes(result, options, *on_cpu.objective);
}

TEST_CASE_METHOD(OnGpu, "on the GPU, a tree with limits closes", "[gpu]") {
  const stqp::Problem problem = with_random_limits(random_tree({{2, 2}, {3}}, 1), GENERATE(1, 2));
  const Options options{.gap = 1e-3, .device = "cuda", .method = "dnn-search"};
  const stqp::Result result = solve(problem, options);
  check_answer(problem, options, result, optimum_as_qcqp(problem), 2e-6);
  CHECK(result.status == Status::optimal);
  CHECK(result.device == "cuda");
}

TEST_CASE_METHOD(OnGpu, "on the GPU, the paths of unsettled scenarios are searched", "[gpu]") {
  const stqp::Problem problem = capped_pentagons(3);
  const Options options{.node_limit = 3, .device = "cuda", .method = "dnn-search"};
  const stqp::Result result = solve(problem, options);
  CHECK(result.device == "cuda");
  check_closes(result, options, *stqp::solve(problem, {.gap = 1e-7}).objective);
}

TEST_CASE_METHOD(OnGpu, "on the GPU, a curved recourse gives the CPU's cuts", "[gpu][kernels]") {
  for_each_seed(0, 3, [&](int seed) {
    const stochastic::Problem problem = curved_recourse(seed, 12);
    Options options{.iteration_limit = 1, .method = "decomposition"};
    const stochastic::Result on_cpu = stochastic::solve(problem, options);
    options.device = "cuda";
    const stochastic::Result result = stochastic::run(problem, call_of(options));
    CHECK(result.device == "cuda");
    CHECK(result.objective.value() == Approx(on_cpu.objective.value()).epsilon(1e-7));
  });
}

}  // namespace
}  // namespace quadbound::test
