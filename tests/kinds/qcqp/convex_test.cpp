// Convex problems as a user meets them: what is recognised, each engine, and the multipliers.

#include <numbers>

#include <catch2/catch.hpp>
#include <fmt/format.h>
#include <quadbound/qcqp.hpp>

#include "support/claims.hpp"
#include "support/draws.hpp"
#include "support/files.hpp"

namespace quadbound::test {
namespace {

using std::numbers::sqrt2;

qcqp::Problem written(const std::string& name, const std::string& text) {
  return qcqp::read(Scratch().write(name, text));
}

qcqp::Problem with_keys(const std::string& keys) {
  return written("p.json", R"({"problem": "qcqp", )" + keys + "}");
}

/// A convex problem needs no search.
qcqp::Result closed_at_once(const qcqp::Problem& problem, double optimum,
                            const std::string& engine = "auto") {
  const Options options{.gap = 1e-7, .engine = engine};
  qcqp::Result result = qcqp::solve(problem, options);
  check_closes(result, options, optimum);
  CHECK(result.nodes == 0);
  CHECK(qcqp::evaluate(problem, result.solution).violation <= 1e-6);
  return result;
}

auto near(const Vector& values) {
  return Catch::Approx(values).margin(1e-3);
}

TEST_CASE("each engine gives the derivatives of an LP's optimum, in the problem's own sense") {
  const qcqp::Problem problem = written("p.lp", R"(Maximize 3 x + 5 y + z
Subject To
 plant: 2 y <= 12
 shop: 3 x + 2 y <= 18
 slack: x + y + z >= 1
Bounds
 z <= 2
End)");
  const std::string engine = GENERATE("auto", "first-order", "interior-point", "simplex", "admm");
  CAPTURE(engine);
  const Duals duals = closed_at_once(problem, 38, engine).duals.value();
  CHECK_THAT(duals.rows, near({1.5, 1, 0}));
  CHECK_THAT(duals.bounds, near({0, 0, 1}));
  CHECK(duals.row_names == std::vector<std::string>{"plant", "shop", "slack"});
}

TEST_CASE("rows follow constraints among the multipliers, and a ball has its own") {
  const qcqp::Problem problem = with_keys(R"("objective": {"q": [-1, -1, 2]},
    "constraints": [{"Q": [[1, 0, 0], [0, 1, 0], [0, 0, 0]], "upper": 2}],
    "rows": {"A": [[0, 0, 4], [1, 0, 1]], "lower": [8, null], "upper": [null, 9]})");
  const std::string engine = GENERATE("auto", "first-order");
  CHECK_THAT(closed_at_once(problem, 2, engine).duals.value().rows, near({-0.5, 0.5, 0}));
}

TEST_CASE("a problem with integers or a concave objective has no multipliers") {
  const std::string box = R"("lower": 0, "upper": 1, )";
  CHECK_FALSE(qcqp::solve(with_keys(box + R"("objective": {"q": [1]}, "integer": [0])")).duals);
  CHECK_FALSE(qcqp::solve(with_keys(box + R"("objective": {"Q": [[-1]]})")).duals);
}

TEST_CASE("each type of cone is solved, and has its multipliers") {
  // The one variable is the first entry of the vector.
  const auto [type, b, optimum, multipliers] =
      GENERATE(table<std::string, std::string, double, Vector>(
          {{"second-order", "[0, 3, 4]", 5, {1, -0.6, -0.8}},
           {"rotated", "[0, 1, 2]", 2, {1, 2, -2}},
           {"semidefinite", "[0, 2, 1]", 4, {1, -2, 4}}}));
  const qcqp::Problem problem = with_keys(R"("objective": {"q": [1]}, "cones": [{"type": ")" +
                                          type + R"(", "A": [[1], [0], [0]], "b": )" + b + "}]");
  const std::string engine = GENERATE("auto", "first-order");
  CAPTURE(type, engine);
  CHECK_THAT(closed_at_once(problem, optimum, engine).duals.value().cones.at(0), near(multipliers));
}

TEST_CASE("a cone goes into a search with integers") {
  const qcqp::Problem problem = with_keys(R"("objective": {"q": [-1, -1]}, "integer": [0],
    "cones": [{"type": "second-order", "A": [[0, 0], [1, 0], [0, 1]], "b": [2, 0, 0]}])");
  check_closes(qcqp::solve(problem), {}, -1 - std::numbers::sqrt3);
}

TEST_CASE("a cone that is written as a quadratic row is recognised") {
  closed_at_once(written("p.lp", R"(Min t
st [ x^2 + y^2 - t^2 ] <= 0
x + y = 2
Bounds
x free
y free
End)"),
                 sqrt2);
  closed_at_once(written("p.lp", "Min u + 2 v\nst [ x^2 - 2 u*v ] <= 0\nx >= 2\nEnd"), 4);
}

TEST_CASE("a quadratic row far from zero is held to its own digits") {
  // The optimum is at (-4, -1000, 1e6), where the first quadratic row is tight.
  const qcqp::Problem problem = written("p.lp", R"(Min
16029 x + 32055 y + 5 z + [ 8 x^2 + 32 x*y + 32 y^2 ] / 2 + 11055086
st 4 y <= -3999
-3999918 x + 3 y - 3999984 z + [ 10 x^2 + 4 x*z + 2 z^2 ] <= -1999984003168
8004 x + 32032 y - 18000001 z + [ x^2 + 8 x*y + 16 y^2 + 9 z^2 ] <= -9000017031993
Bounds
-4 <= x <= 0
-1000 <= y <= -900
1000000 <= z <= 1000009
End)");
  CHECK(qcqp::solve(problem).objective.value() == Approx(34).epsilon(1e-4));
}

TEST_CASE("a row of that shape is no cone if its first entry may be negative") {
  const qcqp::Problem problem =
      written("p.lp", "Min t\nst [ x^2 - t^2 ] <= 0\nBounds\n1 <= x <= 2\n-3 <= t <= 3\nEnd");
  check_closes(qcqp::solve(problem), {}, -3);
}

TEST_CASE("an objective that is convex only on its equations is recognised") {
  closed_at_once(with_keys(R"("objective": {"Q": [[3, 0], [0, -1]], "q": [-4, 0]},
    "rows": {"A": [[1, -1]], "lower": 0, "upper": 0})"),
                 -2);
}

TEST_CASE("a covariance that is singular up to its rounding needs no search") {
  constexpr Index assets = 30;
  const Matrix loadings = Draws(1).matrix(assets, 3, 0.1, 1);
  Matrix covariance(assets, assets);
  for (Index i = 0; i < assets; ++i) {
    for (Index j = 0; j < assets; ++j) covariance[i][j] = dot(loadings[i], loadings[j]) / 3;
  }
  const qcqp::Result result =
      qcqp::solve({.objective = {.Q = as_array(covariance)},
                   .lower = {0},
                   .rows = {as_array({1, assets, Vector(assets, 1)}), {1}, {1}}});
  CHECK(result.status == Status::optimal);
  CHECK(result.certified);
  CHECK(result.nodes == 0);
}

TEST_CASE("a long chain of free variables is certified") {
  // The squares of the links, from 0 to 1, sum to 1 / links at best.
  constexpr int links = 2000;
  std::string text = "Min [ ";
  for (int k = 0; k < links; ++k)
    text += fmt::format("+ 2 x{0}^2 - 4 x{0}*x{1} + 2 x{1}^2\n", k, k + 1);
  text += "]/2\nBounds\nx0 = 0\nx" + std::to_string(links) + " = 1\n";
  for (int k = 1; k < links; ++k) text += "x" + std::to_string(k) + " free\n";
  check_closes(qcqp::solve(written("p.lp", text + "End")), {}, 1.0 / links);
}

TEST_CASE("each engine proves that a convex problem has no point, or no end") {
  const Options options{.engine = GENERATE("auto", "first-order", "interior-point")};
  const auto status_of = [&](const std::string& text) {
    return qcqp::solve(written("p.lp", text), options).status;
  };
  CHECK(status_of("Min x\nst x + y >= 3\n[ x^2 + y^2 ] <= 4\nEnd") == Status::infeasible);
  CHECK(status_of("Min - x - y\nst x - 2 y <= 3\n2 x - y >= 1\nEnd") == Status::unbounded);
}

TEST_CASE("bad rows and cones are refused by their keys") {
  const auto [keys, message] = GENERATE(table<std::string, std::string>(
      {{R"("rows": {"A": [[1, 2, 3]], "upper": 1})", "rows.A"},
       {R"("rows": {"A": [[1, 2], [3, 4]], "upper": [1]})", "rows.upper: has 1 entry"},
       {R"("cones": [{"type": "round", "A": [[1, 2]]}])", "cones[0].type"},
       {R"("cones": [{"type": "semidefinite", "A": [[1, 2], [3, 4]]}])", "cones[0].A"},
       {R"("cones": [{"type": "rotated", "A": [[1, 2], [3, 4]], "b": [1]}])", "cones[0].b"}}));
  const std::string all = R"("objective": {"q": [1, 1]}, )" + keys;
  CHECK_THAT(input_error_of([&] { with_keys(all); }), Catch::Contains(message));
}

}  // namespace
}  // namespace quadbound::test
