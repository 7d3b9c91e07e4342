#include <cmath>

#include <catch2/catch.hpp>

#include "backend/cpu/batches.hpp"
#include "backend/cpu/cpu_backend.hpp"
#include "kinds/stqp/objective.hpp"
#include "support/relaxations.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("every instruction set converges to the blocked eigensolver's bound") {
  const TreeShape shape = GENERATE(TreeShape{{6}, {}, 2}, TreeShape{{3, 4}, {1}, 2},
                                   TreeShape{{3, 2}, {9}, 2}, TreeShape{{2, 2, 3}, {3, 7}, 2});
  const Relaxations relaxations(random_tree(shape, 3), 3);
  const Deadline never;
  const auto blocked =
      cpu::load_dnn_batch(relaxations.problems(), cpu::large_order_kernels, 1, never);
  std::vector<DnnReport> expected(3);
  REQUIRE(blocked->iterate(1500));
  REQUIRE(blocked->certify(expected));

  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    CAPTURE(kernels->name, shape.sizes);
    cpu::CpuBackend backend(2, kernels->name);
    for (const DnnReport& report : reports_after(backend, relaxations.problems(), 1500)) {
      CHECK(report.bound == Approx(expected[0].bound).epsilon(0).margin(1e-7));
      CHECK(report.estimate == Approx(report.bound).epsilon(0).margin(1e-7));
    }
  }
}

TEST_CASE("a NaN in one scenario fails its own member and no other") {
  const double poison = GENERATE(NAN, infinity, -infinity);
  const Index entry = GENERATE(0, 14);  // in the shared block, and in the leaf's own
  const Relaxations relaxations(random_tree({{2, 2}, {3}, 2}, 1), 3);
  DnnProblems poisoned = relaxations.problems();
  poisoned.fill = [&, fill = poisoned.fill](Index member, Index leaf, double* cost, double* state) {
    fill(member, leaf, cost, state);
    if (member == 1 && leaf == 2) state[entry] = poison;
  };
  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    CAPTURE(kernels->name, poison, entry);
    cpu::CpuBackend backend(1, kernels->name);
    const std::vector<DnnReport> clean = reports_after(backend, relaxations.problems(), 500);
    const std::vector<DnnReport> reports = reports_after(backend, poisoned, 500);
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
    DnnProblems wild = relaxations.problems();
    wild.fill = [&, fill = wild.fill](Index member, Index leaf, double* cost, double* state) {
      fill(member, leaf, cost, state);
      for (Index e = 0; e < kernels::triangle(wild.shape.order); ++e) {
        state[e] = size * std::sin(static_cast<double>(e * e + 7 * leaf + member));
      }
    };
    const double optimum = relaxations.model().units().factor * optimum_by_enumeration(problem);
    cpu::CpuBackend backend(1, "auto");
    for (const DnnReport& report : reports_after(backend, wild, seed % 3)) {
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
    std::vector<Plan> plans(3, stqp::deferring_plan(model));
    const Descended best = cpu::CpuBackend(2, kernels->name)
                               .descent_on(model.tree())
                               ->run(plans, {1e-10, 5000}, Deadline());
    const stqp::Point point = stqp::to_point(model, plans[best.plan], 1);
    const stqp::Point slopes = stqp::gradient(model, point, 1);
    CHECK(best.value == Approx(stqp::objective(model, point, 1).total()).margin(1e-12));
    CHECK(stqp::dot(slopes, point, 1) - stqp::extreme_vertex(model, slopes, 1, 1).value <= 1e-8);
  }
}

}  // namespace
}  // namespace quadbound::test
