#include <algorithm>
#include <csignal>

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "kinds/stqp/files.hpp"
#include "support/program.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;
using nlohmann::json;

std::string example(const std::string& name) {
  return source_file("examples") / name;
}

/// No test has the time to close it.
std::string write_hard_problem(const Scratch& scratch) {
  stqp::write_problem(pentagon_tree({{5, 5, 5, 5, 5}, {2, 4, 8, 16}}, 1), "",
                      scratch / "hard.json");
  return scratch / "hard.json";
}

TEST_CASE("the portfolio example is solved, and its result checks") {
  const Scratch scratch;
  const Outcome solved =
      run_program({"solve", example("portfolio.json"), "--output", scratch / "r.json"});
  CHECK(solved.status == 0);
  CHECK_THAT(solved.out, Contains("status      optimal") && Contains("objective   3.637"));
  CHECK_THAT(solved.err, Contains("10000 scenarios") && Contains("nodes") && !Contains("\r"));
  CHECK(run_program({"check", example("portfolio.json"), scratch / "r.json"}).status == 0);
}

TEST_CASE("a solve goes on when the reader of its progress has gone") {
  const Scratch scratch;
  Program program({"solve", example("points.lp"), "--output", scratch / "r.json"},
                  Program::Stderr::closed_pipe);
  CHECK(program.finish().status == 0);
  CHECK(json::parse(contents_of(scratch / "r.json"))["status"] == "optimal");
}

TEST_CASE("with --json and --quiet, the result is all the output") {
  const Outcome outcome = run_program({"solve", example("graph.clq"), "--json", "--quiet"});
  CHECK(outcome.err.empty());
  json result = json::parse(outcome.out);
  CHECK(result["bound"].get<double>() == Approx(0.75));
  CHECK(result["timings"]["kernels"].get<double>() + result["timings"]["host"].get<double>() ==
        Approx(result["seconds"].get<double>()));
  for (const char* measured : {"bound", "gap", "nodes", "seconds", "timings", "trace"})
    CHECK(result.erase(measured) == 1);
  CHECK(result ==
        json::parse(R"({"version": 1, "problem": "stqp", "status": "optimal", "sense": "max",
      "objective": 0.75, "method": "auto", "device": "cpu", "ranks": 1, "certified": true,
      "warnings": [], "details": {},
      "solution": {"x": [0.25, 0.25, 0.25, 0.25, 0, 0], "y": [], "clique": [1, 2, 3, 4]}})"));
}

TEST_CASE("a bound with no point has nulls") {
  const json result = json::parse(
      run_program({"bound", example("three-stage.json"), "--method", "closed-form", "--json"}).out);
  CHECK(result.at("status") == "bounded");
  CHECK(result.at("objective").is_null());
  CHECK(result.at("solution").is_null());
}

TEST_CASE("check finds every kind of false result") {
  const auto [pointer, value, complaint] = GENERATE(
      table<std::string, std::string, std::string>({{"/objective", "0.7", "is worth 0.75"},
                                                    {"/solution/x/5", "0.01", "violates"},
                                                    {"/bound", "0.7", "better than the bound"},
                                                    {"/bound", "null", "optimal needs"},
                                                    {"/gap", "0.5", "the gap is"},
                                                    {"/sense", "\"min\"", "sense is max"},
                                                    {"/solution/x", "[1]", "has 1 entries"},
                                                    {"/solution/clique/0", "6", "not a clique"}}));
  json result = json::parse(contents_of(source_file("tests/samples/v1/graph.result.json")));
  result[json::json_pointer(pointer)] = json::parse(value);
  const Outcome outcome =
      run_program({"check", example("graph.clq"), Scratch().write("r.json", result.dump())});
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.out, Contains(complaint));
}

TEST_CASE("generate gives the stored file, and convert writes it for other solvers") {
  const Scratch scratch;
  CHECK(run_program({"generate", "stqp", "--family", "portfolio", "--returns",
                     source_file("tests/samples/v1/returns.csv"), "--n1", "2", "--n2", "2",
                     "--scenarios", "2", "--seed", "7", "--output", scratch / "p.json"})
            .status == 0);
  CHECK(contents_of(scratch / "p.json") ==
        contents_of(source_file("tests/samples/v1/portfolio.json")));
  CHECK(run_program({"convert", scratch / "p.json", scratch / "p.lp"}).status == 0);
  CHECK_THAT(contents_of(scratch / "p.lp"),
             Contains("path_1: 1 x_0 + 1 x_1 + 1 y0_1_0 + 1 y0_1_1 = 1"));
}

TEST_CASE("each kind of problem is solved, checked and converted") {
  const auto [file, shown] =
      GENERATE(table<std::string, std::string>({{"examples/points.lp", "d = 1,"},
                                                {"examples/blending.json", "sweet -> tank = "},
                                                {"tests/samples/v1/trades.json", "y1[0] = -"}}));
  const Scratch scratch;
  const std::string problem = source_file(file);
  CHECK_THAT(run_program({"solve", problem, "--output", scratch / "r.json"}).out,
             Contains("optimal") && Contains(shown));
  CHECK(run_program({"check", problem, scratch / "r.json"}).status == 0);
  CHECK_THAT(run_program({"check", example("graph.clq"), scratch / "r.json"}).out,
             Contains("kind is stqp"));

  json result = json::parse(contents_of(scratch / "r.json"));
  CHECK(run_program({"convert", problem, scratch / "p.lp"}).status == 0);
  const json converted = json::parse(run_program({"solve", scratch / "p.lp", "--json"}).out);
  CHECK(converted["objective"].get<double>() == Approx(result["objective"].get<double>()));

  result["solution"].back()[0] = 1e4;  // the last key holds numbers in each kind
  CHECK_THAT(run_program({"check", problem, scratch.write("r.json", result.dump())}).out,
             Contains("violates"));
}

TEST_CASE("the hierarchy's flags reach the solver") {
  const auto bound_with = [](const std::vector<std::string>& flags) {
    std::vector<std::string> words{"bound",
                                   source_file("tests/data/polynomial-haverly1-table.json"),
                                   "--method=bsos", "--scaling=as-written", "--json"};
    words.insert(words.end(), flags.begin(), flags.end());
    return json::parse(run_program(words).out);
  };
  const json second = bound_with({});
  CHECK(second["bound"].get<double>() == Approx(-417.2043));
  CHECK(bound_with({"--level=1"})["bound"].get<double>() == Approx(-600));
  CHECK(bound_with({"--kappa=0"})["details"]["kappa"][0] == 0);
  CHECK(bound_with({"--with=reduced-multipliers"})["details"]["multipliers"][0] <
        second["details"]["multipliers"][0]);
  CHECK_THAT(run_program({"solve", example("can.json"), "--engine=adm"}).err, Contains("\"admm\""));
}

TEST_CASE("the deleveraging generator gives the stored file") {
  const Scratch scratch;
  run_program({"generate", "deleveraging", "--assets", "2", "--cross-impact", "0.4", "--seed", "7",
               "--output", scratch / "p.json"});
  CHECK(contents_of(scratch / "p.json") ==
        contents_of(source_file("tests/samples/v1/trades.json")));
}

TEST_CASE("a reader's warning reaches the result, and a problem with no optimum has nulls") {
  const Scratch scratch;
  const Path file =
      scratch.write("p.mps", "ROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n UP b x -3\nENDATA");
  const json result =
      json::parse(run_program({"solve", "--without", "obbt,rlt", file, "--json"}).out);
  CHECK(result["status"] == "unbounded");
  CHECK(
      (result["objective"].is_null() && result["bound"].is_null() && result["solution"].is_null()));
  CHECK_THAT(result["warnings"][0].get<std::string>(), Contains("negative upper bound"));
}

TEST_CASE("a bad command line or file exits with 2 and says why") {
  using Words = std::vector<std::string>;
  const std::string graph = example("graph.clq");
  const std::vector<std::pair<Words, std::string>> cases{
      {{}, "Usage"},
      {{"slove", graph}, "did you mean \"solve\""},
      {{"solve"}, "FILE is required"},
      {{"solve", "absent.json"}, "absent.json: cannot open: No such file"},
      {{"solve", graph, "--time-limit", "-1"}, "--time-limit: must be at least 0"},
      {{"solve", graph, "--gap", "tight"}, "--gap"},
      {{"solve", graph, "--seed", "-1"}, "--seed"},
      {{"solve", graph, "--device", "cuda:-1"}, "--device: unknown device"},
      {{"solve", graph, "--output", graph}, "the problem's own file"},
      {{"solve", graph, "--output", "absent/r.json"}, "absent/r.json: cannot write"},
      {{"bound", graph, "--method", "DNN"},
       R"(--method: unknown method "DNN"; did you mean "dnn")"},
      {{"convert", graph, "g.mps"}, "must end in .lp"},
      {{"convert", example("points.lp"), example("points.lp")}, "the problem's own file"},
      {{"solve", graph, "--formulation", "pq"}, "--formulation: is only for"},
      {{"solve", example("blending.json"), "--formulation", "tp"}, "must be p, q or pq"},
      {{"solve", graph, "--largest-shock"}, "--largest-shock: is only for"},
      {{"generate", "deleverage"}, "did you mean \"deleveraging\""},
      {{"generate", "deleveraging", "--assets", "0", "--output", "p.json"}, "--assets: must be"},
      {{"generate", "stqp", "--family", "ties", "--scenarios", "1", "--output", "p.json"},
       "--n1: must be given"}};
  for (const auto& [words, message] : cases) {
    CAPTURE(words);
    const Outcome outcome = run_program(words);
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
    CHECK_THAT(outcome.err, Contains(message));
  }
}

TEST_CASE("a missing device exits with 3, and devices says why") {
  const Outcome devices = run_program({"devices"});
  CHECK_THAT(devices.out, Contains("portable") && (Contains("cuda  none: ") || Contains("cuda:0")));
  const Outcome outcome = run_program({"solve", example("graph.clq"), "--device", "cuda:999"});
  CHECK(outcome.status == 3);
  CHECK_THAT(outcome.err, Contains("device cuda:999: "));
}

TEST_CASE("a full disk does not lose the answer") {
  const Outcome outcome = run_program({"solve", example("graph.clq"), "--output", "/dev/full"});
  CHECK(outcome.status == 3);
  CHECK_THAT(outcome.out, Contains("optimal"));
  CHECK_THAT(outcome.err, Contains("No space left"));
}

TEST_CASE("a disk that fills up leaves every earlier output as it was") {
  const Scratch scratch;
  const std::string tree = source_file("examples/portfolio.json");
  const std::vector<std::string> recipe{"generate",         "stqp",     "--family=ties",
                                        "--n1=5",           "--n2=5",   "--seed=1",
                                        "--scenarios=5000", "--output", scratch / "tree.json"};
  REQUIRE(run_program(recipe).status == 0);
  scratch.write("result.json", "earlier");
  scratch.write("tree.lp", "earlier");
  const auto files = [&] {
    std::map<Path, std::string> all;
    for (const auto& file : std::filesystem::directory_iterator(scratch / ""))
      all[file.path()] = contents_of(file.path());
    return all;
  };
  const auto before = files();
  std::vector<std::string> other_recipe = recipe;
  other_recipe[5] = "--seed=2";
  for (const std::vector<std::string>& command :
       {other_recipe,
        {"convert", tree, scratch / "tree.lp"},
        {"solve", tree, "--time-limit=0", "--quiet", "--output", scratch / "result.json"}}) {
    const Outcome outcome = Program(command, Program::Stderr::file,
                                    {"sh", "-c", R"(trap '' XFSZ; ulimit -f 16; exec "$0" "$@")"})
                                .finish();
    CHECK(outcome.status == 3);
    CHECK_THAT(outcome.err, Catch::Contains("cannot write"));
    CHECK((files() == before));
  }
}

TEST_CASE("a signal ends the solve with a point and a bound") {
  const Scratch scratch;
  Program program({"solve", write_hard_problem(scratch), "--json"});
  program.wait_for_progress();
  program.send(GENERATE(SIGINT, SIGTERM));
  const Outcome outcome = program.finish();
  REQUIRE(outcome.status == 0);
  const json result = json::parse(outcome.out);
  CHECK(result["status"] == "interrupted");
  CHECK(result["bound"].get<double>() < result["objective"].get<double>());
}

TEST_CASE("a terminal gets a row that is redrawn") {
  const Scratch scratch;
  const Outcome outcome = Program({"solve", write_hard_problem(scratch), "--time-limit", "0.5"},
                                  Program::Stderr::terminal)
                              .finish();
  CHECK_THAT(outcome.err, Contains("point") && Contains("\r\x1b[K"));
  CHECK_THAT(outcome.out, Contains("time_limit"));
}

TEST_CASE("check confirms or refutes a plan's ceiling without finding its worst case") {
  const Scratch scratch;
  const std::string problem = scratch / "p.json";
  REQUIRE(run_program({"generate", "location-transport", "--facilities", "12", "--customers", "10",
                       "--factors", "40", "--norm", "2", "--seed", "1", "--output", problem})
              .status == 0);
  json result =
      json::parse(run_program({"solve", problem, "--time-limit", "2", "--json", "--quiet"}).out);
  REQUIRE(result["solution"]["is_worst_case"] == false);
  // A ceiling that a longer search has proved would take as long to confirm.
  result["objective"] = 1.5 * result["objective"].get<double>();
  result["gap"] = result["bound"] = nullptr;
  CHECK(run_program({"check", problem, scratch.write("high.json", result.dump())}).status == 0);

  result["objective"] = 0.99 * result["details"]["cost_at_u"][0].get<double>();
  CHECK_THAT(run_program({"check", problem, scratch.write("low.json", result.dump())}).out,
             Contains("mismatch    the solution is worth"));
}

}  // namespace
}  // namespace quadbound::test
