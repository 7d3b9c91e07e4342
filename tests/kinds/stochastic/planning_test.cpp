// What a planner asks beside the optimum.

#include <catch2/catch.hpp>

#include "engine/scenarios/outcomes.hpp"
#include "support/claims.hpp"
#include "support/program.hpp"
#include "support/qcqps.hpp"
#include "support/stochastics.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;
using stochastic::Entry;

stochastic::Problem farmer() {
  return stochastic::read(source_file("examples/farmer.sto"));
}

bool warns(const Summary& result, const std::string& text) {
  return std::ranges::any_of(
      result.warnings, [&](const std::string& own) { return own.find(text) != std::string::npos; });
}

TEST_CASE("the farmer has the figures of Birge and Louveaux") {
  Options options{.gap = 1e-9, .method = GENERATE("auto", "decomposition")};
  options.planning = {.evpi = true, .vss = true};
  stochastic::Result result = solve(farmer(), options);
  CHECK(result.objective == Approx(-108390).margin(1e-3));
  CHECK_THAT(result.solution.x, Catch::Approx(Vector{170, 80, 250}));
  CHECK_THAT(result.solution.costs, Catch::Approx(Vector{-167000, -109350, -48820}));
  CHECK_THAT(result.details["mean_value_plan"], Catch::Approx(Vector{120, 80, 300}));
  CHECK_THAT(result.details["quantiles"],
             Catch::Approx(Vector{-167000, -167000, -167000, -109350, -48820, -48820, -48820}));
  for (const auto& [name, truth] : {std::pair("evpi", 7015 + 5.0 / 9), std::pair("vss", 1150.0)}) {
    const Vector& bracket = result.details[name];
    REQUIRE(bracket.size() == 2);
    CHECK(bracket[0] <= truth + 1e-6);
    CHECK(bracket[1] >= truth - 1e-6);
    CHECK(bracket[1] - bracket[0] < 1e-2);
  }
}

TEST_CASE("a plan is valued on the scenarios, and one outside its limits is infeasible") {
  Options options = with_method(GENERATE("auto", "decomposition"));
  options.planning.first_stage = {120, 80, 300};
  CHECK(solve(farmer(), options).objective == Approx(-107240));
  options.planning.first_stage = {120, 80, 301};
  CHECK(solve(farmer(), options).status == Status::infeasible);
  options.planning.first_stage = {120, 80};
  CHECK_THAT(input_error_of([&] { solve(farmer(), options); }), Contains("first_stage"));
}

TEST_CASE("vss is empty if the mean-value plan fails in a scenario") {
  const stochastic::Problem problem{from_lp("Minimize\n x + 0 y\nSubject To\n need: x - y >= 1\n"),
                                    {{{0}}, {.changes = {{Entry::side, 0, -1, -1, {1, 3}}}}}};
  Options options;
  options.planning.vss = true;
  const stochastic::Result result = solve(problem, options);
  CHECK(result.objective == Approx(3));
  CHECK(result.details.at("vss").empty());
  CHECK(warns(result, "infeasible in a scenario"));
}

TEST_CASE("a weight on the CVaR trades the mean for the worst outcomes") {
  stochastic::Problem problem = farmer();
  problem.cvar = {1, 0.9};
  const stochastic::Result worst_case =
      solve(problem, with_method(GENERATE("auto", "decomposition")));
  CHECK(worst_case.objective ==
        Approx(-59950).epsilon(1e-4));  // This is the best for the poor harvest alone.
  CHECK(worst_case.details.at("cvar")[0] == Approx(*worst_case.objective));
  problem.cvar = {0.5, 0};
  CHECK(solve(problem).objective == Approx(-108390).epsilon(1e-4));
}

TEST_CASE("a sample follows its distribution and its seed, and says that it is one") {
  CHECK_THAT(input_error_of([] { solve(newsvendor(1)); }),
             Contains("continuous") && Contains("--sample"));
  Options options{.gap = 1e-6};
  options.planning.sample = 40'000;
  const stochastic::Result result = solve(newsvendor(1), options);
  CHECK(result.solution.x[0] == Approx(60).epsilon(0.02));  // Two thirds of the demands are below.
  CHECK(result.objective == Approx(-60).epsilon(0.02));
  CHECK(warns(result, "sample of 40000"));
  CHECK(evaluate(newsvendor(1), result.solution).objective == Approx(*result.objective));
  options.seed = 1;
  CHECK(solve(newsvendor(1), options).objective != result.objective);
}

TEST_CASE("a sample of three stages branches in each") {
  Options options;
  options.planning.sample = 30;
  const stochastic::Result result =
      solve(stochastic::read(source_file("tests/samples/v1/outages.json")), options);
  CHECK(result.status == Status::optimal);
  CHECK(result.solution.y[0].shape()[0] == 5);
  CHECK(result.solution.y[1].shape()[0] == 30);
}

TEST_CASE("too many combinations are refused with their count") {
  stochastic::Problem problem = newsvendor(70);
  for (stochastic::Block& block : problem.stages[1].blocks) {
    block.distribution = stochastic::Block::Distribution::discrete;
    block.changes[0].values = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
  }
  CHECK_THAT(input_error_of([&] { solve(problem); }),
             Contains("1e+70 scenarios") && Contains("--sample"));
}

TEST_CASE("quantiles are those of sorting, and ignore what cannot happen") {
  const Vector costs{5, 1e9, 1, 3, 3.0000001, -7};
  const Vector probabilities{0.2, 0.05, 0.25, 0.25, 0.25, 0};
  CHECK(scenarios::quantiles_of(costs, probabilities, scenarios::reported_levels, {}) ==
        Vector{1, 1, 1, 3, 3.0000001, 5, 1e9});
}

TEST_CASE("the command line values a saved plan by its names, and checks and converts a sample") {
  const Scratch scratch;
  const std::string model = source_file("examples/farmer.cor");
  const Path plan = scratch.write(
      "plan.json",
      R"({"solution": {"x": [300, 120, 80], "names": ["SOWBEETS", "SOWWHEAT", "SOWCORN"]}})");
  CHECK_THAT(run_program({"solve", model, "--first-stage", plan}).out, Contains("-107240"));
  const std::string result = scratch / "result.json";
  REQUIRE(run_program({"solve", model, "--sample=7", "--seed=3", "--output", result}).status == 0);
  CHECK(run_program({"check", model, result}).status == 0);
  REQUIRE(run_program({"convert", model, scratch / "whole.lp", "--sample=7", "--seed=3"}).status ==
          0);
  Options options{.seed = 3};
  options.planning.sample = 7;
  CHECK(solve(qcqp::read(scratch / "whole.lp")).objective ==
        Approx(*solve(farmer(), options).objective));
  std::string text = contents_of(result);
  text.insert(text.find(R"("costs": [)") + 10, "1, ");
  CHECK_THAT(run_program({"check", model, scratch.write("wrong.json", text)}).out,
             Contains("solution.costs"));
  CHECK_THAT(run_program({"solve", source_file("examples/diet.lp"), "--with=evpi"}).err,
             Contains("--with: is only for scenario trees"));
}

}  // namespace
}  // namespace quadbound::test
