// The optima in tests/data come from enumerating every face, and the DNN values from CSDP.

#include <catch2/catch.hpp>

#include "backend/cpu/cpu_backend.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

stqp::Problem reference(const std::string& name) {
  return stqp::read(source_file("tests/data/stqp-" + name + "-a.json"));
}

TEST_CASE("the reference problems have their known optima on every instruction set") {
  const auto [name, optimum] =
      GENERATE(table<std::string, double>({{"distance", 0.568157728},
                                           {"uniform", 4.178860582},
                                           {"ties", 5.140914093},
                                           {"steep", 0.01196666667},
                                           {"single", -0.3086808459},
                                           {"uneven", -0.08281091379},
                                           {"one-first-stage", 0.03990920223},
                                           {"three-stage", 0.1125663634},
                                           {"four-stage", 0.09996595578}}));
  const stqp::Problem problem = reference(name);
  for (const cpu::LaneKernels* kernels : cpu::available_kernels()) {
    INFO(name << " on " << kernels->name);
    const Options options{.gap = 1e-7, .simd = kernels->name};
    const stqp::Result result = stqp::solve(problem, options);
    CHECK(result.status == Status::optimal);
    check_bracket(problem, options, result, optimum, 1e-9);
  }
}

TEST_CASE("the DNN bound equals an interior-point solver's") {
  const auto [name, value] = GENERATE(table<std::string, double>({{"distance", 0.55727672},
                                                                  {"uniform", 4.9760356},
                                                                  {"ties", 5.0196495},
                                                                  {"steep", 0.015385982}}));
  const stqp::Result result = stqp::bound(reference("dnn-" + name), {.gap = 1e-7, .method = "dnn"});
  CHECK(result.bound == Approx(value).epsilon(1e-6).margin(1e-7));
}

TEST_CASE("two independent searches agree on the paper's shapes") {
  const std::string family = GENERATE("uniform", "ties", "steep", "distance");
  const auto [n1, n2, scenarios] =
      GENERATE(table<Index, Index, Index>({{10, 5, 10}, {5, 10, 10}, {5, 5, 20}}));
  const stqp::Problem problem = generated(family, n1, n2, scenarios, 1);
  const stqp::Result first = stqp::solve(problem);
  const stqp::Result second = stqp::solve(problem, with_method("dnn-search"));
  const double sign = problem.sense == Sense::min ? 1 : -1;
  REQUIRE(first.status == Status::optimal);
  REQUIRE(second.status == Status::optimal);
  CHECK(sign * first.bound.value() <= sign * second.objective.value());
  CHECK(sign * second.bound.value() <= sign * first.objective.value());
}

}  // namespace
}  // namespace quadbound::test
