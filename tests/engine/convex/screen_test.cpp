#include "engine/convex/first_order/screen.hpp"

#include <catch2/catch.hpp>
#include <fmt/format.h>
#include <quadbound/qcqp.hpp>

#include "support/draws.hpp"
#include "support/files.hpp"

namespace quadbound::test {
namespace {

/// It minimises -x - 3y + z on the unit cube, with x + y + z <= 1.5 and x - z <= 0.75.
convex::Program small_packing() {
  convex::Program program;
  for (const double cost : {-1, -3, 1}) program.rows.add(program.add_variable(0, 1, cost), 1);
  program.end_row(-infinity, 1.5);
  program.rows.add(0, 1);
  program.rows.add(2, -1);
  program.end_row(-infinity, 0.75);
  return program;
}

TEST_CASE("a screen hides what has settled, and never again what it has hidden wrongly") {
  const convex::Program program = small_packing();
  const convex::PointAndPrices optimum{{0.5, 1, 0}, {-1, 0}};
  convex::Screen screen(program);
  CHECK(!screen.update({{0.51, 1, 0}, {-1.01, 0}}));
  REQUIRE(screen.update(optimum));
  CHECK(screen.rest().cost == Vector{-1});
  CHECK(screen.rest().constant == -3);
  CHECK(screen.rest().row_upper == Vector{0.5});
  CHECK(screen.whole_point(screen.latest().x) == optimum.x);
  CHECK(screen.whole_prices(screen.latest().prices) == optimum.prices);
  CHECK(!screen.hides_violation(optimum.x));

  const convex::PointAndPrices astray{{0.8, 1, 0}, {-4, 0}};
  CHECK(screen.hides_violation(astray.x));
  REQUIRE(screen.correct(astray));
  screen.update(optimum);
  CHECK(screen.rest().cost == Vector{-1, -3});
  CHECK(screen.rest().rows.count() == 2);
}

TEST_CASE("a screened solve of a packing program agrees with the interior point") {
  constexpr Index rows = 1200;
  const int seed = GENERATE(0, 2, 4);
  Draws draw(seed);
  std::string text = "Maximize\n";
  for (Index j = 0; j < 2 * rows; ++j) text += fmt::format(" + {} x{}\n", draw.size(50, 150), j);
  if (seed == 4) text += " - [ 9 x0 ^2 + 500 x1 ^2 ] / 2\n";
  text += "Subject To\n";
  for (Index i = 0; i < rows; ++i) {
    for (Index k = 0; k < 10; ++k)
      text += fmt::format(" + {} x{}", draw.size(1, 10), 10 * draw.size(0, rows / 5 - 1) + k);
    text += fmt::format(" <= {}\n", draw.size(10, 30));
  }
  text += "Bounds\n";
  for (Index j = 0; j < 2 * rows; ++j) text += fmt::format(" x{} <= 1\n", j);
  const qcqp::Problem problem = qcqp::read(Scratch().write("packing.lp", text + "End\n"));
  const qcqp::Result screened = qcqp::solve(problem, {.gap = 1e-6, .engine = "first-order"});
  const qcqp::Result exact = qcqp::solve(problem, {.gap = 1e-8, .engine = "interior-point"});
  REQUIRE(screened.status == Status::optimal);
  CHECK(screened.certified);
  CHECK(qcqp::evaluate(problem, screened.solution).violation <= 1e-6);
  CHECK(screened.objective <= exact.bound);
  CHECK(screened.bound >= exact.objective);
}

}  // namespace
}  // namespace quadbound::test
