// The files in tests/samples were written for or by a release. They must never be edited.

#include <catch2/catch.hpp>

#include "formats/json/result_json.hpp"
#include "kinds/registry.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/program.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

Path version_1(const std::string& name) {
  return source_file("tests/samples/v1") / name;
}

TEST_CASE("version 1: every way to give an array gives the same problem") {
  const stqp::Problem inline_arrays = stqp::read(version_1("inline.json"));
  const stqp::Problem from_files = stqp::read(version_1("files.json"));
  CHECK(from_files.stages[1].B.is_sparse());
  CHECK(optimum_by_enumeration(inline_arrays) == Approx(-0.067877095).epsilon(1e-8));
  CHECK(optimum_by_enumeration(from_files) == optimum_by_enumeration(inline_arrays));
}

TEST_CASE("version 1: a result still fits its problem") {
  const auto [problem, result] = GENERATE(table<std::string, std::string>(
      {{"inline.json", "inline.result.json"}, {"graph.clq", "graph.result.json"}}));
  const formats::Claims claims = formats::read_result(version_1(result));
  const kinds::Problem tree = kinds::read_problem(version_1(problem), 1);
  CHECK(claims.summary.status == Status::optimal);
  CHECK(claims.summary.objective ==
        Approx(tree.kind->evaluator(tree, *claims.solution, nullptr)().objective));
  CHECK(claims.solution->has("clique") == (problem == "graph.clq"));
  CHECK(tree.kind->faults_of(tree, claims).empty());
}

TEST_CASE("version 1: every format of a QCQP gives the same problem") {
  const qcqp::Problem problem =
      qcqp::read(version_1(GENERATE("mixed.json", "mixed.lp", "mixed.mps", "mixed.qplib")));
  CHECK(problem.names == std::vector<std::string>{"x", "y", "n"});
  CHECK(evaluate(problem, {{2, 3, 1}}).objective == 0);
  CHECK(evaluate(problem, {{2, 3, 1}}).violation == Approx(4.0 / 3));
  CHECK(solve(problem).objective == Approx(2));
}

TEST_CASE("version 1: the results of the other kinds still fit their problems") {
  for (const std::string name :
       {"mixed", "blending", "trades", "trades.shock", "budget", "banks", "named", "hiring",
        "sites", "knapsack", "grid", "roads", "outages", "mandate"}) {
    const std::string problem = name.substr(0, name.find('.')) + ".json";
    CHECK_THAT(run_program({"check", version_1(problem), version_1(name + ".result.json")}).out,
               Catch::Contains("has the stated value"));
  }
}

TEST_CASE("version 1: a TSPLIB file's result still fits it") {
  CHECK(run_program({"check", version_1("cities.tsp"), version_1("cities.result.json")}).status ==
        0);
}

TEST_CASE("version 1: polynomial and conic problems still fit their results") {
  for (const std::string file : {"can.json", "control.json", "pentagon.dat-s"}) {
    const Path result = version_1(file.substr(0, file.find('.')) + ".result.json");
    CHECK_THAT(run_program({"check", version_1(file), result}).out,
               Catch::Contains("has the stated value"));
  }
  const Scratch scratch;
  run_program({"generate", "optimal-control", "--steps=3", "--output", scratch / "control.json"});
  CHECK(contents_of(scratch / "control.json") == contents_of(version_1("control.json")));
}

TEST_CASE("version 1: a conic program in JSON has the same optimum") {
  const semidefinite::Result result = solve(semidefinite::read(version_1("cone.json")));
  check_closes(result, {}, 3);
  CHECK(result.certified);
}

TEST_CASE("version 1: robust problems still fit their results, and have the same optima") {
  const std::string name = GENERATE("sets", "heating", "investor", "facility", "coupled");
  const Path problem = version_1(name + ".json");
  const Path result = version_1(name + ".result.json");
  CHECK_THAT(run_program({"check", problem, result}).out, Catch::Contains("has the stated value"));
  const auto objective_in = [](const std::string& text) {
    return std::stod(text.substr(text.find(':', text.find("\"objective\"")) + 1));
  };
  CHECK(objective_in(run_program({"solve", problem, "--json"}).out) ==
        Approx(objective_in(contents_of(result))).epsilon(2e-4));
}

TEST_CASE("version 1: the other generators still write the same files") {
  const Scratch scratch;
  run_program({"generate", "systemic-risk", "--banks=4", "--factors=2", "--norm=inf", "--seed=2",
               "--output", scratch / "banks.json"});
  run_program({"generate", "location-transport", "--facilities=3", "--customers=2", "--factors=2",
               "--norm=1.5", "--seed=2", "--output", scratch / "sites.json"});
  run_program({"generate", "mean-risk", "--family=binary", "--size=6", "--rows=3", "--epsilon=0.4",
               "--seed=2", "--output", scratch / "knapsack.json"});
  run_program({"generate", "mean-risk", "--family=path", "--size=2", "--seed=2", "--output",
               scratch / "grid.json"});
  for (const char* name : {"banks.json", "sites.json", "knapsack.json", "grid.json"})
    CHECK(contents_of(scratch / name) == contents_of(version_1(name)));
}

TEST_CASE("version 1: a generator still gives the same numbers") {
  const std::string family = GENERATE("distance", "uniform", "ties", "steep", "portfolio");
  const stqp::Problem drawn = stqp::read(version_1(family + ".recipe.json"));
  const stqp::Problem stored = stqp::read(version_1(family + ".json"));
  CHECK(drawn.sense == stored.sense);
  CHECK(drawn.A.to_dense() == stored.A.to_dense());
  CHECK(drawn.stages[0].B.to_dense() == stored.stages[0].B.to_dense());
  CHECK(drawn.stages[0].C.to_dense() == stored.stages[0].C.to_dense());
}

}  // namespace
}  // namespace quadbound::test
