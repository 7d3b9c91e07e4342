// These are the commands and options that show a result: explain, report, the CSV files and the
// trace.

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "engine/proof/trace.hpp"
#include "formats/csv/csv_writer.hpp"
#include "linalg/dense.hpp"
#include "support/any_kind.hpp"
#include "support/program.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

TEST_CASE("an infeasible summary points to explain, which names the conflict") {
  const std::string file = source_file("examples/tutorial/wedding.lp");
  CHECK_THAT(run_program({"solve", file}).out, Contains("quadbound explain"));
  CHECK(nlohmann::json::parse(run_program({"explain", file, "--json"}).out)["conflict"] ==
        nlohmann::json::parse(
            R"({"rows": ["oven", "wedding"], "lower": ["bread", "pies"], "upper": []})"));
  CHECK_THAT(run_program({"explain", source_file("examples/diet.lp")}).out,
             Contains("nothing clashes"));
  const Outcome refused = run_program({"explain", source_file("examples/can.json")});
  CHECK(refused.status == 2);
  CHECK_THAT(refused.err, Contains("is of the kind polynomial, but explain takes"));
}

TEST_CASE("an unbounded result has a ray, along which the rows hold and the objective falls") {
  const std::string text = GENERATE("Min - x - y\nst\nx - 2 y = 1\nz <= 3",
                                    "Min t\nst\nt + x + y = 0\nx - 2 y <= 1\nBounds\nt free",
                                    "Min - x + [ 2 z^2 - 2 x * y ] / 2\nst\nx - y <= 1");
  const qcqp::Problem problem = from_lp(text);
  const qcqp::Result result = solve(problem);
  REQUIRE(result.status == Status::unbounded);
  qcqp::Problem aimless = problem;
  aimless.objective = {.q = Array({std::ssize(result.ray)}, Vector(result.ray.size()))};
  qcqp::Solution point = solve(aimless).solution;
  add_multiple(point.x, 1e4 / largest_size(result.ray), result.ray);
  CHECK(evaluate(problem, point).violation < 1e-6);
  CHECK(evaluate(problem, point).objective < -1e3);
  const Scratch scratch;
  CHECK_THAT(run_program({"solve", scratch.write("p.lp", text + "\nEnd")}).out,
             Contains("\nray         "));
}

TEST_CASE("every kind has a trace that holds its optimum, a table and a report") {
  const Scratch scratch;
  for (const std::string& name : one_of_each_kind()) {
    CAPTURE(name);
    const std::string file = source_file(name);
    run_program({"solve", file, "--output", scratch / "r.json", "--csv", scratch / "x.csv"});
    const auto result = nlohmann::json::parse(contents_of(scratch / "r.json"));
    CHECK(result["trace"].back() ==
          nlohmann::json{result["trace"].back()[0], result["objective"], result["bound"]});
    const double sign = result["sense"] == "min" ? 1 : -1;
    const double objective = sign * result["objective"].get<double>();
    const double slack = 1e-4 * std::abs(objective) + 1e-7;
    for (const auto& entry : result["trace"]) {
      CHECK((entry[1].is_null() || sign * entry[1].get<double>() >= objective - slack));
      CHECK((entry[2].is_null() || sign * entry[2].get<double>() <= objective));
    }
    CHECK(std::ranges::count(contents_of(scratch / "x.csv"), '\n') > 1);
    REQUIRE(
        run_program({"report", file, scratch / "r.json", "--output", scratch / "r.html"}).status ==
        0);
    CHECK_THAT(contents_of(scratch / "r.html"), Contains("<b>Optimal") && Contains("<path") &&
                                                    !Contains("nan\"") && !Contains("http:"));
  }
}

TEST_CASE("a report takes a released result, and refuses that of another problem") {
  const Scratch scratch;
  const auto report = [&](const char* problem) {
    return run_program({"report", source_file(problem),
                        source_file("tests/samples/v1/mixed.result.json"), "--output",
                        scratch / "r.html"});
  };
  CHECK_THAT(report("examples/diet.lp").err, Contains("does not fit the problem"));
  CHECK_FALSE(exists(scratch / "r.html"));
  CHECK(report("tests/samples/v1/mixed.json").status == 0);
  CHECK_THAT(contents_of(scratch / "r.html"), Contains("This result has no trace"));
}

TEST_CASE("a long trace keeps 200 entries from its start to its end, and no withdrawn bound") {
  proof::Trace trace;
  for (int k = 1; k <= 100'000; ++k) {
    trace.add({k, 1 + 1.0 / k, k <= 10 ? 1 : 1 - 1.0 / k, {}, 1e-3 * k});
    if (k == 10) trace.withdraw_bounds();
  }
  const std::vector<Progress> kept = trace.until({.objective = 1, .bound = 1, .seconds = 101});
  CHECK((kept.size() > 80 && kept.size() <= 200));
  CHECK((kept.front().nodes == 1 && !kept.front().bound));
  CHECK(kept[kept.size() - 2].nodes == 100'000);
}

TEST_CASE("a name that looks like a formula stays text in a table") {
  formats::CsvWriter table;
  for (const char* name : {"=1+1", " @a", "-x", "a,\"b\"", "a;=b", "x[1]"}) table.add(name);
  table.add(-1.5);
  CHECK(table.text() == R"('=1+1,' @a,'-x,"a,""b""","a;'=b",x[1],-1.5)");
}

TEST_CASE("the tables of prices and of costs are written, and a missing one leaves no stale file") {
  const Scratch scratch;
  const auto solve_to_tables = [&](const char* name) {
    return run_program({"solve", source_file(name), "--quiet", "--duals-csv", scratch / "d.csv",
                        "--costs-csv", scratch / "c.csv"});
  };
  solve_to_tables("examples/diet.lp");
  CHECK_THAT(contents_of(scratch / "d.csv"), Catch::StartsWith("kind,name,price\nrow,energy,"));
  CHECK_THAT(solve_to_tables("examples/power.json").err, Contains("the result has no duals"));
  CHECK(contents_of(scratch / "d.csv").empty());
  CHECK_THAT(contents_of(scratch / "c.csv"),
             Catch::StartsWith("scenario,probability,cost,gas_day,") && Contains("\n39,0.025,"));
  CHECK(run_program({"solve", source_file("examples/diet.lp"), "--csv", scratch / "a", "--output",
                     scratch / "a"})
            .status == 2);
}

}  // namespace
}  // namespace quadbound::test
