// What only the harness can show: failures on demand, and what the back end asks of the device.

#include <catch2/catch.hpp>

#include "backend/device/automatic_backend.hpp"
#include "cuda/fixture.hpp"
#include "cuda/harness/harness.hpp"
#include "kinds/stqp/point.hpp"
#include "support/claims.hpp"
#include "support/conic_programs.hpp"
#include "support/on_backend.hpp"
#include "support/ranks.hpp"
#include "support/relaxations.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

struct OnHarness : OnGpu {
  /// Checks the last run, and starts another.
  static void restart(const harness::Settings& settings) {
    REQUIRE(harness::record().violations == std::vector<std::string>{});
    harness::reset(settings);
  }

  /// The device "auto", if any job were large enough for the GPU.
  static stqp::Result solve_eagerly(const stqp::Problem& problem, const Options& options,
                                    const std::function<std::unique_ptr<Backend>()>& open_gpu) {
    return test::solve_on(problem, options, [&](auto& warnings) {
      return make_automatic_backend(open_cpu(options), open_gpu, warnings, {0, 0, 0});
    });
  }
};

TEST_CASE_METHOD(OnHarness, "an iteration is one graph launch, with no allocation and no wait") {
  const Relaxations relaxations(random_tree({{2, 2}, {40}}, 1), 2);
  const auto backend = open();
  const LoadedBatch batch(*backend, relaxations.tree(), relaxations.problems());
  const harness::Record before = harness::record();
  REQUIRE(batch->iterate(20));
  CHECK(harness::record().graph_launches - before.graph_launches == 20);
  CHECK(harness::record().kernels - before.kernels == 20 * 4);  // the items, two sums, the members
  CHECK(harness::record().allocations == before.allocations);
  CHECK(harness::record().waits - before.waits == 1);
}

TEST_CASE_METHOD(OnHarness, "large orders go through the libraries in slices, without allocating") {
  restart({.shared_bytes = 512});  // so that a small order counts as large
  const Relaxations relaxations(random_tree({{1, 2}, {130}}, 1), 2);
  const auto backend = open();
  const double expected = reports_after(*open_cpu({}), relaxations, 1)[1].bound;
  CHECK(reports_after(*backend, relaxations, 1)[1].bound == Approx(expected).epsilon(1e-9));
  CHECK(harness::record().eigenproblem_batches == 3 * 2);

  const LoadedBatch batch(*backend, relaxations.tree(), relaxations.problems());
  const Index allocations = harness::record().allocations;
  REQUIRE(batch->iterate(1));
  CHECK(harness::record().allocations == allocations);
}

TEST_CASE_METHOD(OnHarness, "no answer depends on the order of threads and blocks") {
  const stqp::Problem problem = random_tree({{3, 2, 2}, {3, 9}, 2, GENERATE(1.0, 0.5)}, 1);
  const Options options{
      .node_limit = 3, .iteration_limit = 10, .method = GENERATE("dnn", "auto"), .starts = 3};
  const auto solve = [&](const stqp::Problem& tree, const Options& given) {
    return test::solve_on(tree, given, [&](auto&) { return open(infinity, 1); });
  };
  const stqp::Result forward = solve(problem, options);
  CHECK((harness::record().sparse_products > 0) == problem.A.is_sparse());
  restart({.runs_in_reverse = true});
  check_identical(forward, solve(problem, options));
}

TEST_CASE_METHOD(OnHarness,
                 "under auto, whichever call fails, the solve says so and goes on on the CPU") {
  const bool is_sticky = GENERATE(false, true);
  const Index shared_bytes = GENERATE(64 << 10, 512);  // the fused kernel, and the libraries
  const stqp::Problem problem = random_tree({{3, 3}, {2}, 2, 0.7}, 3);
  const double optimum = optimum_by_enumeration(problem);
  const Options options{.node_limit = 1, .iteration_limit = 2, .method = "dnn-search", .starts = 1};
  const auto attempt = [&] { return solve_eagerly(problem, options, [&] { return open(); }); };

  restart({.shared_bytes = shared_bytes});
  const stqp::Result clean = attempt();
  REQUIRE((clean.device == "cuda" && clean.warnings.empty()));
  const harness::Record run = harness::record();
  REQUIRE((run.sparse_products > 0 && run.graph_launches + run.eigenproblem_batches > 0));
  for (Index failing = 0; failing < run.calls; failing += (is_sticky ? 5 : 1) * thinning()) {
    CAPTURE(failing, is_sticky, shared_bytes);
    restart(
        {.shared_bytes = shared_bytes, .failing_call = failing, .failure_is_sticky = is_sticky});
    const stqp::Result result = attempt();
    check_bracket(problem, options, result, optimum);
    CHECK(result.nodes == clean.nodes);
    CHECK(result.device == "cpu");
    REQUIRE(result.warnings.size() == 1);
    CHECK_THAT(result.warnings[0], Contains("GPU") && Contains(" failed: "));
  }
}

TEST_CASE_METHOD(
    OnHarness,
    "a fault in mid-search still closes the gap under auto, and keeps the point under cuda") {
  const stqp::Problem problem = pentagon_tree({{1, 5}, {2}}, 1);
  const double optimum = optimum_by_enumeration(problem);
  Options options{.method = "dnn-search", .starts = 1};
  options.on_progress = [](const Progress& progress) {
    if (progress.nodes == 1) harness::settings().failing_call = harness::record().calls + 60;
  };
  restart({.failure_is_sticky = true});
  const stqp::Result recovered = solve_eagerly(problem, options, [&] { return open(); });
  check_bracket(problem, options, recovered, optimum);
  CHECK(recovered.status == Status::optimal);
  CHECK_THAT(recovered.warnings.at(0), Contains("went on on the CPU"));

  restart({.failure_is_sticky = true});
  options.device = "cuda";
  const stqp::Result ended = solve(problem, options);
  CHECK(ended.status == Status::numerical_failure);
  CHECK(ended.objective == Approx(optimum).epsilon(0.02));
  CHECK(ended.bound <= optimum);
  CHECK_THAT(ended.warnings.at(0), Contains("the GPU failed"));
}

TEST_CASE_METHOD(OnHarness, "under auto, a fault on one rank's GPU keeps the ranks in step") {
  const stqp::Problem problem = random_tree({{3, 3}, {2}, 2}, 3);
  const double optimum = optimum_by_enumeration(problem);
  const Options options{.node_limit = 1, .iteration_limit = 2, .method = "dnn-search", .starts = 1};
  const auto solve_share = [&](const stqp::Problem& share, const Communicator& ranks) {
    const auto open_own = [&](auto& warnings) {
      return ranks.rank == 0 ? open_cpu(options)
                             : make_automatic_backend(open_cpu(options), [&] { return open(); },
                                                      warnings, {0, 0, 0});
    };
    return test::solve_on(share, options, open_own, &ranks);
  };
  const stqp::Result clean = solve_on_ranks(problem, {1, 1}, solve_share);
  REQUIRE((clean.device == "cuda" && clean.details.at("ranks_on_gpu")[0] == 1));
  for (Index failing = harness::record().calls - 1; failing >= 0; failing -= thinning()) {
    CAPTURE(failing);
    restart({.failing_call = failing, .failure_is_sticky = failing % 2 == 0});
    const stqp::Result result = solve_on_ranks(problem, {1, 1}, solve_share);
    check_holds(result, options, optimum);
    CHECK_THAT(result.warnings.at(0), Contains("GPU") && Contains("(on rank 1)"));
  }
}

TEST_CASE_METHOD(OnHarness, "the ranks of a host take its GPUs in turn") {
  static std::vector<int> taken;
  static const GpuModule real = source()();
  static const GpuModule counting{real.version, real.list, [](const GpuSettings& settings) {
                                    taken.push_back(settings.device);
                                    return real.open(settings);
                                  }};
  std::vector<std::string> warnings;
  for (const int rank : {0, 1, 2})
    open_backend(
        {.device = "cuda"}, [&]() -> const GpuModule& { return counting; }, warnings, rank);
  CHECK(taken == std::vector{0, 0, 1, 1, 0});  // each for its check once, and then for the solve
}

TEST_CASE_METHOD(OnHarness, "a conic round allocates nothing, and has one sparse product") {
  const auto record_after = [&](Index iterations) {
    restart({});
    solve_conic(*open(), planted_programs({}, 3), {iterations, 0});
    return harness::record();
  };
  const harness::Record one_round = record_after(20);
  const harness::Record two_rounds = record_after(40);
  CHECK(two_rounds.allocations == one_round.allocations);
  CHECK(two_rounds.graph_launches - one_round.graph_launches == 19);
  CHECK(two_rounds.sparse_products - one_round.sparse_products == 1);
  CHECK(two_rounds.waits - one_round.waits <= 4);  // the list of members, and their reports
}

TEST_CASE_METHOD(OnHarness, "under auto, a conic batch goes on on the CPU whichever call fails") {
  const auto [program, optimum] = planted_program({}, 0);
  std::vector<std::string> warnings;
  const auto bound_after = [&, program = program](const harness::Settings& settings) {
    restart(settings);
    warnings.clear();
    const auto backend =
        make_automatic_backend(open_cpu({}), [&] { return open(); }, warnings, {0, 0, 0});
    return solve_conic(*backend, {program}, {3})[0].bound.value;
  };
  const double clean = bound_after({});
  REQUIRE((clean <= optimum && warnings.empty()));
  for (Index failing = harness::record().calls; failing-- > 0;) {
    CAPTURE(failing);
    CHECK(bound_after({.failing_call = failing, .failure_is_sticky = failing % 2 == 0}) ==
          Approx(clean).epsilon(0.1));
    CHECK(warnings.size() == 1);
  }
}

TEST_CASE_METHOD(OnHarness,
                 "a failed allocation halves a conic batch, and no order of threads shows") {
  const auto bounds_with = [&](const harness::Settings& settings) {
    restart(settings);
    std::vector<double> bounds;
    for (const convex::Result& answer : solve_conic(*open(), planted_programs({}, 5), {25}))
      bounds.push_back(answer.bound.value);
    return bounds;
  };
  const std::vector<double> whole = bounds_with({});
  CHECK(bounds_with({.runs_in_reverse = true}) == whole);
  CHECK(bounds_with({.largest_allocation = 12'000}) == whole);
  CHECK(harness::record().sparse_products == 6);  // three batches of two rounds
}

TEST_CASE_METHOD(OnHarness, "under auto, a scan of rows goes on on the CPU whichever call fails") {
  const std::vector<double> numbers{1, 2, 3, 4};
  std::vector<std::string> warnings;
  const auto excess_after = [&](const harness::Settings& settings) {
    restart(settings);
    warnings.clear();
    const auto backend =
        make_automatic_backend(open_cpu({}), [&] { return open(); }, warnings, {0, 0, 0});
    WorstRow worst{};
    backend->scanner_of({1, numbers, nullptr, numbers, numbers})
        ->scan({&numbers[2], 1}, {&worst, 1}, Deadline());
    return worst.excess;
  };
  REQUIRE((excess_after({}) == 32 && warnings.empty()));
  for (Index failing = harness::record().calls; failing-- > 0;) {
    CAPTURE(failing);
    CHECK(excess_after({.failing_call = failing, .failure_is_sticky = failing % 2 == 0}) == 32);
    CHECK(warnings.size() == 1);
  }
}

TEST_CASE_METHOD(OnHarness, "a failed allocation halves a batch of nodes") {
  const stqp::Problem problem = pentagon_tree({{1, 5}, {2}}, 1);
  const Options options{.gap = 2e-3, .method = "dnn-search", .starts = 1};
  const auto solve_there = [&] {
    return test::solve_on(problem, options, [&](auto&) { return open(); });
  };
  REQUIRE(solve_there().status == Status::optimal);
  const Index peak = harness::record().peak_bytes;

  restart({.largest_allocation = 3000});  // the matrices of one node
  const stqp::Result result = solve_there();
  check_bracket(problem, options, result, optimum_by_enumeration(problem));
  CHECK(result.status == Status::optimal);
  CHECK(harness::record().peak_bytes < peak);
}

TEST_CASE_METHOD(OnHarness, "a failed allocation halves a batch of starts") {
  const stqp::Problem problem = random_tree({{3, 2}, {20}, 1}, 1);
  const Options options{.iteration_limit = 3, .method = "fw", .starts = 13};
  const auto solve_there = [&] {
    return test::solve_on(problem, options, [&](auto&) { return open(); });
  };
  const stqp::Result whole = solve_there();
  const Index peak = harness::record().peak_bytes;
  restart({.largest_allocation = 3000});
  check_identical(whole, solve_there());
  CHECK(harness::record().peak_bytes < peak / 2);
}

TEST_CASE_METHOD(OnHarness,
                 "what does not fit runs on the CPU under auto, and is a memory limit under cuda") {
  const stqp::Problem problem = random_tree({{3, 3}, {30}, 2}, 1);
  const Options options{.method = "dnn-search", .starts = 1};
  const double limit = GENERATE(100, 20'000);  // too little for the tree, and for the relaxation
  const stqp::Result automatic = solve_eagerly(problem, options, [&] { return open(limit); });
  CHECK(automatic.status == Status::optimal);
  CHECK_THAT(automatic.warnings.at(0), Contains("did not fit"));
  CHECK(test::solve_on(problem, options, [&](auto&) { return open(limit); }).status ==
        Status::memory_limit);
  CHECK(static_cast<double>(harness::record().peak_bytes) <= limit);
}

TEST_CASE_METHOD(OnHarness, "the memory limit holds on the GPU") {
  REQUIRE(solve(tiny_tree(2), {.device = "cuda"}).device == "cuda");  // The check has no limit.
  restart({});
  const stqp::Result result = solve(random_tree({{3, 3}, {300}, 2}, 1), {.memory_limit = 0.125,
                                                                         .iteration_limit = 2,
                                                                         .device = "cuda",
                                                                         .method = "fw",
                                                                         .starts = 16});
  CHECK(result.status == Status::feasible);
  CHECK(harness::record().peak_bytes <= 128 << 10);
}

TEST_CASE_METHOD(OnHarness,
                 "a GPU that cannot be used is an error under cuda, and a warning under auto") {
  const auto [settings, reason] = GENERATE(
      table<harness::Settings, std::string>({{{.miscalculates = true}, "disagrees with the CPU"},
                                             {{.has_driver = false}, "the driver is too old"},
                                             {{.devices = 0}, "there are 0 GPU(s)"},
                                             {{.memory_bytes = 100}, "no free memory"}}));
  restart(settings);
  static const GpuModule unchecked = source()();
  const auto solve = [](const stqp::Problem& problem, const Options& options) {
    return test::solve_on(problem, options, [&](auto& warnings) {
      return open_backend(
          options, []() -> const GpuModule& { return unchecked; }, warnings);
    });
  };
  CHECK_THROWS_AS(solve(tiny_tree(2), {.device = "cuda"}), ResourceError);
  CHECK_THROWS_WITH(solve(tiny_tree(2), {.device = "cuda"}), Contains(reason));

  const stqp::Result result =
      solve(generated("distance", 5, 5, 40'000, 1), {.iteration_limit = 0, .method = "dnn"});
  CHECK(result.device == "cpu");
  CHECK_THAT(result.warnings.at(result.warnings.size() - 1),
             Contains("the GPU was not used") && Contains(reason));
}

TEST_CASE_METHOD(OnHarness, "auto does not touch the GPU for a small problem") {
  const stqp::Result result = solve(generated("uniform", 10, 5, 10, 1), {.method = "dnn-search"});
  CHECK(result.device == "cpu");
  CHECK(harness::record().calls == 0);
}

TEST_CASE_METHOD(OnHarness, "a list of devices has each GPU, or the reason for none") {
  CHECK(list_devices(source()).gpus.size() == 2);
  restart({.has_driver = false});
  CHECK_THAT(list_devices(source()).why_no_gpu, Contains("the driver is too old"));
}

}  // namespace
}  // namespace quadbound::test
