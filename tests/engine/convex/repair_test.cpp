#include "engine/convex/simplex/repair.hpp"

#include <catch2/catch.hpp>

#include "engine/proof/point.hpp"

namespace quadbound::test {
namespace {

using quadratic::Point;

/// It minimises x, and has y too.
quadratic::Model plane(quadratic::Interval range = {-infinity, infinity}) {
  quadratic::Model model{.objective = {{{0, 1}}}};
  model.add_variable(range, "x");
  model.add_variable(range, "y");
  return model;
}

std::optional<Point> repaired_in(const quadratic::Model& model, const Point& x) {
  const proof::PointStandard standard(model.box, model.is_integer, Point(x.size(), 1e9), 1e-9,
                                      proof::GapTolerance::from({}, 1));
  const lp::Constraints rows{[&](Point at, proof::Tangents wanted) {
    return proof::linearise(model, std::move(at), wanted);
  }};
  return lp::repaired(x, rows, standard, Deadline());
}

TEST_CASE("a point that gains nothing from a tiny miss is left as it is") {
  quadratic::Model model = plane();
  model.add_row({{{0, 1}, {1, 1}}}, {5, infinity});
  const Point x{2, 3 - 1e-12};
  CHECK(repaired_in(model, x) == x);
}

TEST_CASE("a point that a large side lets pass is moved onto its row, in any unit of that row") {
  const double unit = GENERATE(0x1p-40, 1.0, 0x1p40);
  quadratic::Model model = plane();
  model.add_row({{{0, unit}, {1, unit}}}, {unit * 1e7, infinity});
  const Point x{1, 1e7 - 2};
  REQUIRE(proof::evaluate(model, x).violation < proof::feasibility_tolerance);
  const Point moved = repaired_in(model, x).value();
  CHECK(moved[0] + moved[1] >= 1e7);
  CHECK(moved[0] == 1);  // The variable with no cost takes the step.
}

TEST_CASE("a point that misses a thousand rows is moved onto all, and hardly further") {
  constexpr Index count = 1000;
  quadratic::Model model{.objective = {{{0, 1}}}};
  quadratic::Quadratic total;
  for (Index j = 0; j <= count; ++j) {
    model.add_variable({0, infinity}, "x");
    total.linear.push_back({j, 1});
  }
  for (Index j = 0; j < count; ++j) model.add_row({{{j, 1}, {j + 1, 1}}}, {2e7, infinity});
  model.add_row(total, {-infinity, (count + 2) * 1e7});
  const Point moved = repaired_in(model, Point(count + 1, 1e7 - 1)).value();
  for (Index j = 0; j < count; ++j) {
    CHECK(moved[j] + moved[j + 1] >= 2e7);
    CHECK(std::abs(moved[j] - 1e7) < 10);
  }
}

TEST_CASE("a point is brought to a row that leaves only one value") {
  quadratic::Model model = plane();
  model.add_row({{{0, -2e6}}, {{0, 0, 1}}}, {-infinity, -1e12});  // (x - 1e6)^2 <= 0
  CHECK(repaired_in(model, {1e6 - 0.5, 0}).value()[0] == Approx(1e6).epsilon(1e-13));
}

TEST_CASE("a point between rows that clash is refused, however wide the box") {
  quadratic::Model model = plane({-1e9, 1e9});
  model.add_row({{{0, 1}, {1, 1}}}, {1e7 + 1, infinity});
  model.add_row({{{0, 1}, {1, 1}}}, {-infinity, 1e7});
  const Point x{0.5, 1e7};
  REQUIRE(proof::evaluate(model, x).violation < proof::feasibility_tolerance);
  CHECK(!repaired_in(model, x));
}

TEST_CASE("an integer does not move to mend its row") {
  quadratic::Model model = plane({0, 5});
  model.is_integer[1] = true;
  model.add_row({{{0, 1}, {1, -1e9}}}, {-infinity, 0});
  const Point moved = repaired_in(model, {1e-7, 0}).value();
  CHECK(moved == Point{0, 0});
}

}  // namespace
}  // namespace quadbound::test
