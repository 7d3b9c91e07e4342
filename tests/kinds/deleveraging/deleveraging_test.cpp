#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "kinds/deleveraging/asset.hpp"
#include "kinds/deleveraging/formulation.hpp"
#include "kinds/qcqp/checked.hpp"
#include "support/files.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

deleveraging::Problem stored_trades(const std::string& name) {
  return deleveraging::read(source_file("tests/data/deleveraging-" + name + "-a.json"));
}

deleveraging::Problem one_asset(double temporary, double permanent, double liabilities) {
  return {{1},   {1}, Array({1}, {temporary}), Array({1}, {permanent}), liabilities, {18, 18},
          0.001, 0.3};
}

TEST_CASE("deleveraging has its reference optima") {
  const auto [name, optimum] = GENERATE(table<std::string, double>(
      {{"2", 1803.70802}, {"3", 5329.3098}, {"cross", 3371.60289}, {"20", 30221.4086}}));
  const deleveraging::Problem problem = stored_trades(name);
  for (const std::string method : {"auto", "lp-search", "scobb", "sco", "cut-plane"}) {
    const bool is_search = method != "sco" && method != "cut-plane";
    if (name == "20" && is_search && method != "auto") continue;
    CAPTURE(name, method);
    const Options options{.gap = method == "auto" ? 1e-7 : 1e-4, .method = method, .starts = 4};
    const deleveraging::Result result = solve(problem, options);
    check_answer(problem, options, result, optimum);
    CHECK(result.objective == Approx(optimum).epsilon(1e-6));
    CHECK(result.status == (is_search ? Status::optimal : Status::feasible));
  }
}

TEST_CASE("the cut-plane method gives the Lagrangian bound, which has a gap") {
  CHECK(bound(stored_trades("20"), {.method = "cut-plane"}).bound ==
        Approx(30229.7907).epsilon(1e-8));
}

TEST_CASE("with many assets, the root closes the gap") {
  const deleveraging::Result result =
      solve(deleveraging::generate({2000, 1}), {.gap = 1e-5, .node_limit = 1});
  CHECK(result.status == Status::optimal);
}

TEST_CASE("nothing is bought back, and the second limit need not bind") {
  deleveraging::Problem problem = one_asset(0.01, 0.005, 0.952);
  problem.max_leverage[1] = 30;
  const deleveraging::Result result = solve(problem, {.gap = 1e-8});
  CHECK(result.objective == Approx(0.0471362).margin(1e-7));
  CHECK(result.solution.y2[0] == Approx(0).margin(1e-9));
  CHECK(30 * result.details.at("equity")[1] - result.details.at("liabilities")[1] ==
        Approx(0.538).margin(1e-3));
}

TEST_CASE("the largest shock is survived, and a larger one is not") {
  // Selling two halves, as the paper advises, would only survive 0.0195 here.
  CHECK(largest_shock(one_asset(0.06, 0.001, 0.95), {.gap = 1e-8}).objective ==
        Approx(0.0199659).margin(1e-7));

  deleveraging::Problem problem = stored_trades(GENERATE("3", "cross"));
  const deleveraging::Result largest = largest_shock(problem, {.gap = 1e-6});
  CHECK(largest.status == Status::optimal);
  check_point(evaluate(problem, largest.solution), largest);
  problem.shock = 0.999 * largest.solution.shock.value();
  CHECK(solve(problem).status == Status::optimal);
  problem.shock = 1.001 * largest.solution.shock.value();
  CHECK(solve(problem).status == Status::infeasible);
}

TEST_CASE("one asset's closed form is at least as good as a grid") {
  for_each_seed(0, 300, [](int seed) {
    Random random(seed);
    const auto draw = [&] {
      return seed % 2 == 0 ? random.normal() : static_cast<double>(random.below(5) - 2);
    };
    const deleveraging::AssetTerms terms{{draw(), draw()}, draw(), {draw(), draw()}};
    deleveraging::Cell cell{{{0, 1}, {0, 1}}};
    for (qcqp::Interval& range : cell) {
      if (seed % 3 == 0) range = {random.uniform() / 2, 0.5 + random.uniform() / 2};
    }
    const deleveraging::Shares best = terms.minimiser(cell);
    CHECK(std::abs(cell[0].clamp(best[0]) - best[0]) + std::abs(cell[1].clamp(best[1]) - best[1]) <
          1e-15);
    CHECK(best[0] + best[1] <= 1 + 1e-15);
    double least = infinity;
    for (int k = 0; k < 41 * 41; ++k) {
      const int row = k / 41;
      const deleveraging::Shares z{cell[0].clamp(row / 40.0), cell[1].clamp(k % 41 / 40.0)};
      if (z[0] + z[1] <= 1) least = std::min(least, terms(z));
    }
    CHECK(terms(best) <= least + 1e-14);
  });
}

TEST_CASE("the separable bound agrees with the general search, also when it is cut short") {
  for_each_seed(0, 24, [](int seed) {
    deleveraging::Problem problem = deleveraging::generate(
        {1 + seed % 3, static_cast<std::uint64_t>(seed), seed % 4 == 0 ? 0.4 : 0});
    problem.shock *= 0.2 * (seed % 7);
    problem.max_leverage = {12.0 + seed % 11, 25.0 - seed % 13};
    problem.shock_probability = seed % 5 / 4.0;
    const qcqp::Result general =
        solve(to_problem(formulate(problem, deleveraging::Goal::expected_equity)), {.gap = 1e-7});
    const double optimum = general.objective.value_or(-infinity);
    for (const Index iterations : {1, 5, 1000}) {
      const Options options{
          .gap = 1e-6, .node_limit = 5 * iterations, .iteration_limit = iterations};
      const deleveraging::Result result = solve(problem, options);
      check_answer(problem, options, result, optimum);
      if (iterations == 1000) CHECK(result.status == general.status);
    }
  });
}

TEST_CASE("a bad deleveraging problem is refused with its place and cause") {
  const auto error_after = [](const std::function<void(deleveraging::Problem&)>& spoil) {
    deleveraging::Problem problem = stored_trades("2");
    spoil(problem);
    return input_error_of([&] { solve(problem); });
  };
  using Catch::Contains;
  CHECK_THAT(error_after([](auto& p) { p.holdings[1] = -1; }), Contains("holdings[1]: is -1"));
  CHECK_THAT(error_after([](auto& p) { p.prices.pop_back(); }), Contains("prices: has shape 1"));
  CHECK_THAT(error_after([](auto& p) { p.shock_probability = 30; }), Contains("from 0 to 1"));
  CHECK_THAT(error_after([](auto& p) { p.liabilities = NAN; }), Contains("liabilities: is nan"));
  CHECK_THAT(error_after([](auto& p) {
               p.permanent_impact = Array({2, 2}, {1, 2, 0, 1});
             }),
             Contains("permanent_impact[0][1]: differs from [1][0]"));
}

}  // namespace
}  // namespace quadbound::test
