#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <quadbound/systemic_risk.hpp>

#include "kinds/registry.hpp"
#include "support/program.hpp"

namespace quadbound::test {
namespace {

/// The error for an example with one key replaced.
std::string error_with(const std::string& example, const std::string& key,
                       const std::string& value) {
  const Scratch scratch;
  nlohmann::json problem = nlohmann::json::parse(contents_of(source_file("examples") / example));
  problem[key] = nlohmann::json::parse(value);
  scratch.write("bis-2009.csv", contents_of(source_file("examples/bis-2009.csv")));
  const Outcome outcome =
      run_program({"solve", scratch.write("p.json", problem.dump()), "--quiet"});
  CHECK(outcome.status == 2);
  return outcome.err;
}

TEST_CASE("a bad worst-case problem gets an error that names the place and the cause") {
  const auto [example, key, value, message] =
      GENERATE(table<std::string, std::string, std::string, std::string>({
          {"overtime.json", "norm", "0.5", "p.json: norm: is 0.5, but must be at least 1"},
          {"overtime.json", "norm", R"("two")", "norm: must be a number of at least 1"},
          {"overtime.json", "b0", "[1, 2]", "A: has shape 3 x 4, but must have shape 2 x 4"},
          {"overtime.json", "Q", "[1, 2, 3]", "Q: has shape 3, but must have 3 rows"},
          {"overtime.json", "P", "[[1, 1]]", "P: needs the norm \"inf\""},
          {"overtime.json", "c", "[1, 1, -3, 4]", "p.json: c: c'x has no lower bound"},
          {"hiring.json", "c", "[1, 1, -3, 4]", "p.json: c: c'x has no lower bound"},
          {"hiring.json", "integer", "[1]", "integer[0]: is 1, but must be an index of z"},
          {"hiring.json", "D", "[[1], [2]]", "D: has shape 2 x 1, but must have shape 3 x 1"},
          {"hiring.json", "rho", "[5, 6]", "B: has shape 1 x 1, but must have shape 2 x 1"},
          {"depots.json", "max_capacity", "[1, -2, 3]",
           "max_capacity[1]: is -2, but must not be negative"},
          {"depots.json", "demand", "[1, 2]",
           "transport_cost: has shape 3 x 4, but must have shape 3 x 2"},
          {"bis-2009.json", "assets", "[1, 2]",
           "liabilities: has shape 8 x 8, but must have shape 2 x 2"},
          {"bis-2009.json", "names", R"(["a"])", "names: has 1 entries, but there are 8 banks"},
          {"bis-2009.json", "shock", "1", "shocks"},
      }));
  CHECK_THAT(error_with(example, key, value), Catch::Contains(message));
}

systemic_risk::Problem banks_from(const std::string& table,
                                  const std::string& more = R"("assets": [1, 2, 3])",
                                  const std::string& assets = "") {
  const Scratch scratch;
  scratch.write("debts.csv", table);
  scratch.write("assets.csv", assets);
  return systemic_risk::read(scratch.write("p.json", R"({"problem": "systemic-risk", "norm": "Inf",
      "liabilities": {"file": "debts.csv"}, "shocks": [[1], [0], [0]], )" +
                                                         more + "}"));
}

TEST_CASE("a table of liabilities is read by the banks' names") {
  const std::string table = GENERATE(
      ",A,B,C\nA,0,1,2\nB,3,0,4\nC,5,6,0\n",
      "Debts\n\ndebtor;C;a;B\r\nA;2,0;-;1\r\nB;4;3;\r\nC;;5;6\r\n",  // other columns' order
      "A,B,C\nA,0,1,2\nB,3,0,4\nC,5,6,0\n",                          // no corner
      "A,B,C\n0,1,2\n3,0,4\n5,6,0\n", "A,0,1,2\nB,3,0,4\nC,5,6,0\n");
  CAPTURE(table);
  const systemic_risk::Problem problem = banks_from(table);
  CHECK(problem.names == std::vector<std::string>{"A", "B", "C"});
  CHECK(problem.liabilities.to_dense() == std::vector<double>{0, 1, 2, 3, 0, 4, 5, 6, 0});
}

TEST_CASE("names may be numbers, and put the other arrays in order") {
  const std::string table = "bank,70,12,31\n70,0,1,2\n12,3,0,4\n31,5,6,0\n";
  CHECK(banks_from(table).names == std::vector<std::string>{"70", "12", "31"});
  const std::string lettered = ",A,B,C\nA,0,1,2\nB,3,0,4\nC,5,6,0\n";
  const std::string from_file = R"("assets": {"file": "assets.csv"})";
  CHECK(banks_from(lettered, from_file, "bank,assets\nC,3\nA,1\nB,2\n").assets ==
        std::vector<double>{1, 2, 3});
  CHECK(banks_from(lettered, from_file, "C,A,B\n3,1,2\n").assets == std::vector<double>{1, 2, 3});
  CHECK(banks_from(lettered, R"("assets": [1, 2, 3], "names": ["C", "B", "A"])")
            .liabilities.to_dense() == std::vector<double>{0, 6, 5, 4, 0, 3, 2, 1, 0});
  CHECK(banks_from(lettered, R"("assets": [1, 2, 3], "names": ["x", "y", "z"])").names[0] == "x");
  CHECK_THAT(input_error_of([&] { banks_from(lettered, from_file, "A,1\nB,2\nD,3\n"); }),
             Catch::Contains("assets.csv: rows: none is named \"C\""));
}

TEST_CASE("a bad table of liabilities gets an error that names the banks") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {",A,B,C\nA,0,1,2\nB,3,0,-4\nC,5,6,0\n", R"(liabilities[1][2]: is -4 (what "B" owes "C"))"},
      {",A,B,C\nA,0,1,2\nB,NA,0,4\nC,5,6,0\n", R"(what "B" owes "A": is not given)"},
      {",A,B,D\nA,0,1,2\nB,3,0,4\nC,5,6,0\n", R"(columns: none is named "C")"},
      {",A,B,C\nA,0,1,2\nB,3,0,4\nA,5,6,0\n", R"(rows: "A" appears twice)"},
      {",A,B,C\nA,0,1,2\nB,3,0,4\n", "has 2 rows and 3 columns of numbers, but must be square"},
  }));
  CHECK_THAT(input_error_of([table = text] { banks_from(table); }), Catch::Contains(message));
}

TEST_CASE("the worst-case examples are solved, and a changed result fails its check") {
  const auto [name, line, key] = GENERATE(table<std::string, std::string, std::string>(
      {{"overtime.json", "objective   145", "x"},
       {"hiring.json", "z[0] = 4", "z"},
       {"depots.json", "3 of 3 facilities", "capacity"},
       {"bis-2009.json", "Portugal pays", "payments"},
       {"bis-2010.json", "Ireland pays", "u"}}));
  const Scratch scratch;
  const std::string problem = source_file("examples") / name;
  const Outcome solved = run_program({"solve", problem, "--output", scratch / "r.json"});
  CHECK_THAT(solved.out, Catch::Contains("optimal") && Catch::Contains(line));
  CHECK(run_program({"check", problem, scratch / "r.json"}).status == 0);
  nlohmann::json result = nlohmann::json::parse(contents_of(scratch / "r.json"));
  result["solution"][key][0] = result["solution"][key][0].get<double>() + 1;
  CHECK(run_program({"check", problem, scratch.write("changed.json", result.dump())}).status == 1);
  CHECK_THAT(run_program({"convert", problem, scratch / "p.lp"}).err,
             Catch::Contains("has no form as a QCQP"));
}

TEST_CASE("an unbounded worst case comes with a witness that checks") {
  const Scratch scratch;
  const std::string problem = source_file("tests/data") /
                              GENERATE("wclo-unbounded-p2-a.json", "systemic-unbounded-p2-a.json");
  CHECK_THAT(run_program({"solve", problem, "--output", scratch / "r.json"}).out,
             Catch::Contains("witness"));
  CHECK_THAT(run_program({"check", problem, scratch / "r.json"}).out,
             Catch::Contains("leaves nothing feasible"));
  nlohmann::json result = nlohmann::json::parse(contents_of(scratch / "r.json"));
  for (auto& entry : result["solution"]["u"]) entry = 0;
  CHECK(run_program({"check", problem, scratch.write("changed.json", result.dump())}).status == 1);
}

TEST_CASE("a negative payment gets a warning, and a method that does not apply an error") {
  const std::string problem = source_file("tests/data/systemic-negative-payment-pinf-a.json");
  CHECK_THAT(run_program({"solve", problem}).out, Catch::Contains("payment(s) are negative"));
  CHECK_THAT(run_program({"solve", problem, "--method", "scobb"}).err,
             Catch::Contains("--method: scobb needs a finite norm"));
  CHECK_THAT(run_program({"bound", problem, "--method", "fbb"}).err,
             Catch::Contains("fbb branches"));
}

}  // namespace
}  // namespace quadbound::test
