#include <catch2/catch.hpp>
#include <fmt/format.h>
#include <quadbound/stochastic.hpp>

#include "core/random.hpp"
#include "engine/global/problem_arrays.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

using Texts = std::vector<std::string>;

/// Whole points decide it: its rows are in integers, with products for odd seeds.
qcqp::Model crowded_model(int seed) {
  Random random(seed);
  qcqp::Model model;
  for (Index j = 0; j < 4; ++j) {
    model.is_integer[model.add_variable({-2, 2}, fmt::format("v{}", j))] = seed % 3 > 0;
  }
  const auto coefficient = [&] { return static_cast<double>(random.below(7) - 3); };
  for (Index i = 0; i < 9; ++i) {
    qcqp::Quadratic function;
    for (int k = 0; k < 3; ++k) function.linear.push_back({random.below(4), coefficient()});
    if (seed % 6 == 1) function.products.push_back({i % 4, i % 4, 1});
    const double side = coefficient() - 1.5;
    model.add_row(function, {i % 4 == 0 ? side - 1 : -infinity, side}, fmt::format("r{}", i));
  }
  return model;
}

qcqp::Problem with_only(qcqp::Model model, const Conflict& conflict) {
  const auto lacks = [](const Texts& names, const std::string& name) {
    return std::ranges::count(names, name) == 0;
  };
  std::erase_if(model.rows, [&](const qcqp::Row& row) { return lacks(conflict.rows, row.name); });
  for (Index j = 0; j < model.variables(); ++j) {
    if (lacks(conflict.lower, model.names[j])) model.box[j].lower = -infinity;
    if (lacks(conflict.upper, model.names[j])) model.box[j].upper = infinity;
  }
  return to_problem(model);
}

TEST_CASE("a conflict is infeasible alone, and a minimal one has a point without any member") {
  int minimal = 0;
  for (int seed = 0; seed<60; seed += thinning()> 1 ? 5 : 1) {
    CAPTURE(seed);
    const qcqp::Model model = crowded_model(seed);
    const Conflict conflict = explain(to_problem(model), {.node_limit = 500, .threads = 1});
    const bool has_point = std::isfinite(optimum_by_enumeration(model));
    REQUIRE(conflict.status == (has_point ? Status::feasible : Status::infeasible));
    if (has_point) continue;
    const Options options{.node_limit = 5000, .threads = 1};
    CHECK_FALSE(solve(with_only(model, conflict), options).objective);
    CHECK(conflict.minimal == conflict.warnings.empty());
    if (!conflict.minimal) continue;
    ++minimal;
    for (Texts Conflict::*const list : {&Conflict::rows, &Conflict::lower, &Conflict::upper}) {
      for (const std::string& member : conflict.*list) {
        CAPTURE(member);
        Conflict rest = conflict;
        std::erase(rest.*list, member);
        CHECK(solve(with_only(model, rest), options).objective);
      }
    }
  }
  CHECK(minimal >= (thinning() > 1 ? 6 : 35));
}

TEST_CASE("a conflict says in words what clashes") {
  const auto lines_of = [](const std::string& text) { return explain(from_lp(text)).lines; };
  CHECK(lines_of("Min x\nst\nidle: x + z <= 9\narea: [ x * y ] >= 5\nBounds\nx <= 2\ny <= 2") ==
        Texts{"area: x*y >= 5", "bound: x <= 2", "bound: y >= 0", "bound: y <= 2"});
  CHECK(lines_of("Min x\nst\nodd: 2 x - 2 y = 1\nGenerals\nx y") ==
        Texts{"odd: 2 x - 2 y = 1", "integer: x, y"});
  CHECK(lines_of("Min x\nst\nx + y <= 9\nBounds\n3 <= x <= 2") ==
        Texts{"bound: x >= 3", "bound: x <= 2"});
  CHECK(lines_of("Min x\nst\na: x >= 1\nb: y >= 1\nSOS\nonly: S1 :: x:1 y:2") ==
        Texts{"a: x >= 1", "b: y >= 1", "only: at most one of x, y is not 0"});
}

TEST_CASE("a conflict among many rows is found, and a limit leaves a true one") {
  std::string text = "Min x0\nst\n";
  for (int k = 0; k < 2000; ++k) text += fmt::format("r{0}: x{1} - x{0} >= 1\n", k, k + 1);
  const qcqp::Problem chain = from_lp(text + "short: x1505 - x1500 <= 4");
  const Conflict conflict = explain(chain);
  CHECK(conflict.rows == Texts{"r1500", "r1501", "r1502", "r1503", "r1504", "short"});
  CHECK(conflict.minimal);
  const Conflict hurried = explain(chain, {.time_limit = 0});
  CHECK_FALSE(hurried.minimal);
  CHECK((hurried.status == Status::time_limit || std::ranges::count(hurried.rows, "short") == 1));
}

TEST_CASE("a tree's conflict names its scenario") {
  stqp::Problem tree = stqp::read(source_file("examples/mandate.json"));
  tree.stages[0].rows.lower = Array({3, 1}, {0, 0.2, 0});
  const Conflict conflict = explain(tree);
  CHECK(conflict.minimal);
  CHECK_THAT(conflict.rows, Catch::Contains(Texts{"return(1)", "budget(1)"}));
  CHECK_THAT(fmt::to_string(fmt::join(conflict.rows, " ")), !Catch::Matches(R"(.*\([02]\).*)"));

  stochastic::Problem plan = stochastic::read(source_file("examples/power.json"));
  plan.core.upper = {0, 0, 700, infinity, infinity, infinity, 0};
  const Conflict shortage = explain(plan);
  REQUIRE(shortage.rows.size() == 2);
  CHECK_THAT(shortage.rows[0], Catch::Matches(R"(night\(\d+\))"));
  CHECK(std::ranges::count(shortage.upper, "gas") == 1);
}

}  // namespace
}  // namespace quadbound::test
