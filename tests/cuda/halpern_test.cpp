// The first-order method's kernels against the CPU's.

#include "engine/convex/first_order/halpern.hpp"

#include <catch2/catch.hpp>

#include "cuda/fixture.hpp"
#include "support/conic_programs.hpp"

namespace quadbound::test {
namespace {

std::vector<convex::Result> step_siblings(Backend& backend, const ConicSizes& sizes, int members,
                                          const convex::Limits& limits) {
  std::vector<convex::Program> programs;
  for (const PlantedProgram& sibling : planted_siblings(sizes, members))
    programs.push_back(sibling.program);
  return convex::HalpernSolver({backend, no_deadline, 1, infinity}).solve(programs, {}, limits);
}

void compare_halpern(Backend& gpu, const ConicSizes& sizes, int members, Index iterations) {
  CAPTURE(sizes.variables, members);
  const auto expected = step_siblings(*open_cpu({}), sizes, members, {iterations, 0});
  const auto found = step_siblings(gpu, sizes, members, {iterations, 0});
  for (int k = 0; k < members; ++k) {
    CHECK(found[k].objective == Approx(expected[k].objective).margin(1e-7).epsilon(1e-7));
    CHECK_THAT(found[k].y, Catch::Approx(expected[k].y).margin(1e-7));
  }
}

TEST_CASE_METHOD(OnGpu, "a first-order batch follows the CPU through its restarts", "[gpu]") {
  compare_halpern(*open(), {7, 5, {}}, GENERATE(1, 33), 120);
}

TEST_CASE_METHOD(OnGpu, "first-order steps follow the CPU through cones", "[gpu][kernels]") {
  compare_halpern(*open(), {}, GENERATE(1, 2), 1);
}

TEST_CASE_METHOD(OnGpu, "one large program follows the CPU over many blocks", "[gpu]") {
  compare_halpern(*open(), {1100, 600, {}, false}, 1, 1);
}

TEST_CASE_METHOD(OnGpu, "on the GPU, the first-order method proves an optimum", "[gpu]") {
  const ConicSizes sizes{4, 3, {{convex::ConeKind::second_order, 3}}, false};
  const double optimum = planted_siblings(sizes, 1)[0].optimum;
  const convex::Result answer = step_siblings(*open(), sizes, 1, {})[0];
  CHECK(answer.bound.value <= optimum + 1e-12);
  CHECK(answer.bound.value == Approx(optimum).margin(1e-4));
}

}  // namespace
}  // namespace quadbound::test
