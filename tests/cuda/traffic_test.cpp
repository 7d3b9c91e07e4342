// What a solve asks of the device, as the harness counts it.

#include <catch2/catch.hpp>

#include "cuda/fixture.hpp"
#include "cuda/harness/harness.hpp"
#include "support/relaxations.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

/// The bytes that a job copies up and down.
std::array<std::int64_t, 2> copied_by(const std::function<void()>& job) {
  const harness::Record before = harness::record();
  job();
  const harness::Record after = harness::record();
  return {after.bytes_up - before.bytes_up, after.bytes_down - before.bytes_down};
}

/// The bytes of each job of a search, once it has run before.
std::vector<std::array<std::int64_t, 2>> traffic_of_jobs(Backend& gpu, Index scenarios) {
  const Relaxations relaxations(random_tree({{2, 2}, {scenarios}, 30}, 1), 2);
  const auto worker = gpu.load_tree(relaxations.tree());
  DnnProblems problems = relaxations.problems();
  StoredPlan& plan = problems.plan;
  std::unique_ptr<LocalDnnBatch> batch;
  std::vector<DnnReport> reports(2);
  SlopeRange slope{};
  const std::vector<std::function<void()>> jobs{
      [&] { plan = numbered_start(*worker, relaxations.tree(), 2); },
      [&] {
        worker->descend({&plan, 1}, {0, 2}, no_deadline);
      },
      [&] { worker->sum_tangents(plan); },
      [&] { worker->sum_closed_forms({}); },
      [&] { worker->has_convex_paths(1e3, no_deadline); },
      [&] { worker->sum_corner_slopes(); },
      [&] {
        worker->sum_slopes({std::array<Index, 1>{0}, plan.upper[0], 1e6}, {&slope, 1}, no_deadline);
      },
      [&] { plan = worker->respond(plan.upper, 1e6, no_deadline); },
      [&] { batch = worker->load(problems, no_deadline); },
      [&] { batch->certify(reports); },
      [&] { batch->iterate(1); },
      [&] {
        batch->round(0, {{plan.upper[0]}, {}});
      },
      [&] { batch->save(0); }};
  std::vector<std::array<std::int64_t, 2>> traffic;
  for (const auto& job : jobs) {
    job();
    traffic.push_back(copied_by(job));
  }
  return traffic;
}

TEST_CASE_METHOD(OnGpu, "no job copies more bytes for more scenarios") {
  const auto few = traffic_of_jobs(*open(), 40);
  CHECK(traffic_of_jobs(*open(), 400) == few);
  for (const auto& [up, down] : few) CHECK(up + down < 3000);
}

TEST_CASE_METHOD(OnGpu, "a whole solve copies the blocks once, and one point back") {
  const Index scenarios = 1200;
  const stqp::Problem problem = random_tree({{2, 2}, {scenarios}, 3}, 1);
  const stqp::Model model(stqp::validate(problem, 1), 1);
  const std::int64_t upload = copied_by([&] { open()->load_tree(model.tree()); })[0];
  stqp::Result result;
  const auto [up, down] = copied_by([&] {
    result = test::solve_on(problem, {.gap = 1e-6, .starts = 1}, [&](auto&) { return open(); });
  });
  REQUIRE(result.status == Status::optimal);
  REQUIRE(result.nodes > 1);
  const std::int64_t one_number_each = scenarios * 8;
  CHECK(up - upload < one_number_each);
  CHECK(down - 2 * one_number_each < one_number_each);
  CHECK(result.kernel_seconds > 0.5 * result.seconds);  // The harness is slow.
}

TEST_CASE_METHOD(OnGpu, "the first-use check runs every kind of kernel and of library call") {
  CHECK(harness::tasks_never_run().size() > 30);
  compare_back_ends(*open(), *open_cpu({}));
  const harness::Record check = harness::record();
  CHECK(check.eigenproblem_batches > 0);
  CHECK(check.sparse_products > 2);
  CHECK(check.most_shared_bytes > 48 << 10);
  CHECK(harness::tasks_never_run() == std::vector<std::string>{});
}

TEST_CASE_METHOD(OnGpu, "library handles are used again, and never destroyed") {
  const Relaxations relaxations(random_tree({{2, 82}, {1}}, 1), 1);
  reports_after(*open(), relaxations, 0);
  const std::int64_t handles = harness::record().library_handles;
  CHECK(handles > 0);
  reports_after(*open(), relaxations, 0);
  CHECK(harness::record().library_handles == handles);
}

}  // namespace
}  // namespace quadbound::test
