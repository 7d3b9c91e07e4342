#include <cmath>

#include <catch2/catch.hpp>

#include "backend/cpu/batches.hpp"
#include "backend/cpu/cpu_backend.hpp"
#include "kinds/stqp/dnn_iteration.hpp"
#include "kinds/stqp/objective.hpp"
#include "support/relaxations.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("every instruction set converges to the blocked eigensolver's bound") {
  const TreeShape shape = GENERATE(TreeShape{{6}, {}, 2}, TreeShape{{3, 4}, {1}, 2},
                                   TreeShape{{3, 2}, {9}, 2}, TreeShape{{2, 2, 3}, {3, 7}, 2});
  const Relaxations relaxations(random_tree(shape, 3), 3);
  cpu::LaneKernels blocked = *cpu::available_kernels().back();
  blocked.dnn = cpu::large_order_kernels;
  const auto worker = cpu::make_tree_worker(relaxations.tree(), blocked, 1);
  const auto batch = worker->load(relaxations.problems(), no_deadline);
  std::vector<DnnReport> expected(3);
  REQUIRE(batch->iterate(1500));
  REQUIRE(batch->certify(expected));

  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    CAPTURE(kernels->name, shape.sizes);
    cpu::CpuBackend backend(2, kernels->name);
    for (const DnnReport& report : reports_after(backend, relaxations, 1500)) {
      CHECK(report.bound == Approx(expected[0].bound).epsilon(0).margin(1e-7));
      CHECK(report.estimate == Approx(report.bound).epsilon(0).margin(1e-7));
    }
  }
}

TEST_CASE("Jacobi's sweeps keep up with exact projections at a large order") {
  const Relaxations relaxations(random_tree({{70, 20}, {8}, 1}, 3), 1);
  const auto bound_by = [&](const cpu::LaneKernels& kernels) {
    const auto worker = cpu::make_tree_worker(relaxations.tree(), kernels, 1);
    const auto batch = worker->load(relaxations.problems(), no_deadline);
    std::vector<DnnReport> reports(1);
    REQUIRE(batch->iterate(150));
    REQUIRE(batch->certify(reports));
    return reports[0];
  };
  cpu::LaneKernels blocked = *cpu::available_kernels().back();
  const DnnReport swept = bound_by(blocked);
  blocked.dnn = cpu::large_order_kernels;
  CHECK(swept.residual < 1.5 * bound_by(blocked).residual);
}

TEST_CASE("single precision comes near the bound, and double precision finishes from there") {
  const Relaxations relaxations(random_tree({{3, 4}, {40}, 2}, 3), 1);
  DnnProblems problems = relaxations.problems();
  problems.precision = Precision::fp32;
  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    CAPTURE(kernels->name);
    cpu::CpuBackend backend(1, kernels->name);
    const DnnReport exact = reports_after(backend, relaxations, 3000)[0];
    const LoadedBatch batch(backend, relaxations.tree(), problems);
    DnnReport report;
    REQUIRE((batch->certify({&report, 1}) && batch->iterate(1500) && batch->certify({&report, 1})));
    CHECK(report.bound <= exact.bound + 1e-9);
    CHECK(report.bound == Approx(exact.bound).epsilon(0).margin(1e-4));
    CHECK(report.residual > 1e-9);  // Floats cannot do better.

    batch->raise_precision();
    REQUIRE((batch->iterate(1500) && batch->certify({&report, 1})));
    CHECK(report.bound == Approx(exact.bound).epsilon(0).margin(1e-8));
  }
}

TEST_CASE("iterations go over to double precision by themselves once single precision stalls") {
  const Relaxations relaxations(random_tree({{3, 4}, {40}, 2}, 3), 1);
  DnnProblems problems = relaxations.problems();
  problems.precision = Precision::fp32;
  cpu::CpuBackend backend(1, "auto");
  const LoadedBatch loaded(backend, relaxations.tree(), problems);
  constexpr Index limit = 5000;
  std::vector<stqp::DnnCheckpoint> seen;
  stqp::iterate_until(*loaded.batch, problems, limit, [&](const stqp::DnnCheckpoint& at) {
    seen.push_back(at);
    return at.report.residual < 1e-9 || at.iteration == limit;
  });
  CHECK(seen.at(1).precision == Precision::fp32);
  CHECK(seen.back().precision == Precision::fp64);
  CHECK(seen.back().report.residual < 1e-9);
}

TEST_CASE("a NaN in one scenario fails its own member and no other") {
  const double poison = GENERATE(NAN, infinity, -infinity);
  const Index entry = GENERATE(0, 14);  // in the shared block, and in the leaf's own
  const Relaxations relaxations(random_tree({{2, 2}, {3}, 2}, 1), 3);
  const DnnProblems poisoned = with_iterates(relaxations.problems(), relaxations.tree(),
                                             [&](Index member, Index leaf, double* state) {
                                               if (member == 1 && leaf == 2) state[entry] = poison;
                                             });
  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    CAPTURE(kernels->name, poison, entry);
    cpu::CpuBackend backend(1, kernels->name);
    const std::vector<DnnReport> clean = reports_after(backend, relaxations, 500);
    const std::vector<DnnReport> reports =
        reports_after(backend, relaxations.tree(), poisoned, 500);
    CHECK(reports[1].bound == -infinity);
    CHECK(reports[0].bound == Approx(clean[0].bound).margin(1e-8));
    CHECK(reports[2].bound == Approx(clean[2].bound).margin(1e-8));
  }
}

TEST_CASE("a bound is valid at any iterate, however wild") {
  const double size = GENERATE(1e-3, 1.0, 1e9);
  for (int seed = 0; seed < 36; ++seed) {
    CAPTURE(seed, size);
    const stqp::Problem problem = tiny_tree(seed);
    const Relaxations relaxations(problem, 2);
    const Index entries = kernels::triangle(relaxations.problems().shape.order);
    DnnProblems wild = with_iterates(
        relaxations.problems(), relaxations.tree(), [&](Index member, Index leaf, double* state) {
          for (Index e = 0; e < entries; ++e)
            state[e] = size * std::sin(static_cast<double>(e * e + 7 * leaf + member));
        });
    wild.precision = seed % 2 == 0 ? Precision::fp64 : Precision::fp32;
    const double optimum = relaxations.model().units().factor * optimum_by_enumeration(problem);
    cpu::CpuBackend backend(1, "auto");
    for (const DnnReport& report : reports_after(backend, relaxations.tree(), wild, seed % 3)) {
      CHECK(report.bound <= optimum + 1e-12);
      CHECK(report.bound > -infinity);
    }
  }
}

TEST_CASE("Frank-Wolfe reports its plans' values and reaches stationary points") {
  const TreeShape shape =
      GENERATE(TreeShape{{9}, {}, 3}, TreeShape{{3, 4}, {21}, 6}, TreeShape{{3, 30}, {3}, 3},
               TreeShape{{4, 5}, {9}, 3, 0.5}, TreeShape{{2, 2, 3}, {3, 11}, 6});
  const stqp::Model model(stqp::validate(random_tree(shape, 2), 1), 1);
  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    CAPTURE(kernels->name, shape.sizes);
    const auto worker = cpu::make_tree_worker(model.tree(), *kernels, 2);
    std::vector<StoredPlan> plans;
    for (Index start = 0; start < 3; ++start)
      plans.push_back(numbered_start(*worker, model.tree(), start));
    const Descended best = worker->descend(plans, {1e-10, 5000}, no_deadline);
    const stqp::Point point = stqp::to_point(model, worker->fetch(plans[best.plan]), 1);
    const stqp::Point slopes = stqp::gradient(model, point, 1);
    CHECK(best.value == Approx(stqp::objective(model, point, 1).total()).margin(1e-12));
    CHECK(stqp::dot(slopes, point, 1) - stqp::extreme_vertex(model, slopes, 1, 1).value <= 1e-8);
  }
}

}  // namespace
}  // namespace quadbound::test
