#include <catch2/catch.hpp>
#include <fmt/format.h>
#include <quadbound/stochastic.hpp>

#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

stochastic::Problem with_second_stage(const Scratch& scratch, const std::string& keys) {
  scratch.write(
      "core.lp",
      "Minimize\n x + 3 y\nSubject To\n need: x + y >= 1\n band: -1 <= x - y <= 9\nEnd\n");
  scratch.write("table.csv", "case;Demand;chance;remark\nlow;1,5;0,75;dry\nhigh;4;0,25;wet\n");
  return stochastic::read(scratch.write(
      "model.json",
      fmt::format(
          R"({{"problem": "stochastic", "core": {{"file": "core.lp"}}, "stages": [{{"variables": ["x"]}}, {{{}}}]}})",
          keys)));
}

TEST_CASE("a table's columns are found by their names, beside columns of text") {
  const stochastic::Problem problem =
      with_second_stage(Scratch(), R"("table": {"file": "table.csv"}, "probabilities": "chance",
      "changes": [{"entry": "side", "row": "need", "values": "demand"}])");
  CHECK(solve(problem).objective == Approx(1.5 + 0.25 * 3 * 2.5));
}

TEST_CASE("a bad stage is refused with its place and its cause") {
  const auto [keys, message] = GENERATE(table<std::string, std::string>({
      {R"("changes": [{"entry": "side", "row": "nead", "values": [1]}])",
       R"(stages[1].changes[0].row: unknown row "nead")"},
      {R"("changes": [{"entry": "side", "values": [1]}])", "stages[1].changes[0].row: is missing"},
      {R"("changes": [{"entry": "cost", "row": 0, "variable": 0, "values": [1]}])",
       "row: does not belong"},
      {R"("changes": [{"entry": "cost", "variable": 7, "values": [1]}])", "numbered 0 to 1"},
      {R"("changes": [{"entry": "side", "row": "band", "values": [1]}])",
       "say row-lower or row-upper"},
      {R"("changes": [{"entry": "upper", "variable": "x", "values": [1]}])", "x is decided before"},
      {R"("changes": [{"entry": "lower", "variable": "y", "values": [1, 1e30]}])",
       "values[1]: gives inf"},
      {R"("changes": [{"entry": "constant", "values": "demand"}])", "name a column"},
      {R"("changes": [{"entry": "constant", "values": [1], "nodes": [1]}])",
       "the number of nodes is not known"},
      {R"("changes": [{"entry": "constant", "values": [1]}, {"entry": "constant", "values": [2]}])",
       "changes already"},
      {R"("probabilities": [0.5, 0.5], "changes": [{"entry": "constant", "values": [1]}])",
       "lists before it have 2"},
      {R"("probabilities": [0.5, 0.5], "changes": [{"entry": "constant", "values": [1, 2], "nodes": [1, 0]}])",
       "must rise"},
      {R"("probabilities": [0.5, 0.4])", "sum to 0.9"},
      {R"("parent": [0, 1])", "stages[1].parent[1]: is 1"},
      {R"("variables": ["x"])", "x is in stages[0] too"},
      {R"("blocks": [{"distribution": "normal", "parameters": [0, -1]}])",
       "the variance is negative"},
  }));
  CHECK_THAT(input_error_of([&, given = keys] { with_second_stage(Scratch(), given); }),
             Catch::Contains(message));
}

TEST_CASE("an unbounded recourse is proven so by auto, and left open by decomposition") {
  const stochastic::Problem problem{
      from_lp("Minimize\n x + y\nSubject To\n y - x >= 0\n"),
      {{{0}}, {.changes = {{stochastic::Entry::cost, -1, 1, -1, {1, -1}}}}}};
  CHECK(solve(problem).status == Status::unbounded);
  const stochastic::Result open = solve(problem, with_method("decomposition"));
  CHECK_FALSE(open.bound);
  CHECK_THAT(open.warnings.at(0), Catch::Contains("seems to be unbounded"));
}

TEST_CASE("a cone of the core holds in each scenario") {
  qcqp::Problem core = from_lp("Minimize\n 0.5 x + t + 0 y\nSubject To\n need: x + y >= 0\n");
  core.cones = {
      {qcqp::Cone::Type::second_order, {{3, 3}, {0, 1, 0, 0, 0, 1, 0, 0, 0}}, {{3}, {0, 0, 1}}}};
  const stochastic::Problem problem{
      core, {{{0}}, {.changes = {{stochastic::Entry::side, 0, -1, -1, {3, 3}}}}}};
  // The length of (y, 1) rises at the first stage's price where y is the root of a third.
  CHECK(solve(problem, with_method(GENERATE("expansion", "decomposition"))).objective ==
        Approx(1.5 + std::sqrt(0.75)).epsilon(1e-4));
}

}  // namespace
}  // namespace quadbound::test
