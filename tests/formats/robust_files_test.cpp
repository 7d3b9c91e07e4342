#include <catch2/catch.hpp>
#include <fmt/format.h>
#include <quadbound/robust_least_squares.hpp>
#include <quadbound/robust_qp.hpp>

#include "formats/csv/returns.hpp"
#include "linalg/dense.hpp"
#include "support/files.hpp"
#include "support/program.hpp"

namespace quadbound::test {
namespace {

constexpr const char* library_file =
    R"(This file was made up in 2026, in the layout of a data library.
Missing data are indicated by -99.99 or -999.

  Monthly returns
,Tea  ,Rope,Glass
202511,   1.50, -99.99,   0.10
202512,  -2.00,   1.00,   0.20
202601,   3.00,  -1.00,   0.30
202602,   0.50,   2.00,   0.40

  Annual returns
,Tea  ,Rope,Glass
  2024,  10.00,  -3.00,   1.00
  2025,  11.00,   4.00,   2.00

Copyright 2026 Nobody At All
)";

struct ReadHistory : formats::Returns {
  std::string notes;
};

ReadHistory history_in(const std::string& text, const formats::ReturnsQuery& query = {}) {
  const Scratch scratch;
  std::vector<std::string> notes;
  const formats::Returns returns = read_returns(scratch.write("history.CSV", text), query, notes);
  return {returns, fmt::format("{}", fmt::join(notes, "\n"))};
}

TEST_CASE("a library's file of returns gives its first table, without the periods that have gaps") {
  const ReadHistory read = history_in(library_file);
  CHECK(read.names == std::vector<std::string>{"Tea", "Rope", "Glass"});
  CHECK(read.values.to_dense() == Vector{-2, 1, 0.2, 3, -1, 0.3, 0.5, 2, 0.4});
  CHECK(read.periods_per_year == 12);
  CHECK_THAT(read.notes, Catch::Contains("table 1 of 2") && Catch::Contains("-99.99") &&
                             Catch::Contains("Rope lacks"));
}

TEST_CASE("dates that look like numbers are never taken for returns") {
  const std::string text = GENERATE(",a,b,\n202511,1,-2,\n202512,3,4,\n202601,5,6,\n",
                                    "a,b,\n1,-2,202511\n3,4,202512\n5,6,202601\n",
                                    "20251130,1,-2\n20251231,3,4\n20260131,5,6\n");
  CHECK(history_in(text, {.to = "2025"}).values.to_dense() == Vector{1, -2, 3, 4});
}

TEST_CASE("a table, columns and dates of returns can be chosen") {
  CHECK(
      history_in(library_file, {.table = "annual", .columns = {"Rope", "Tea"}}).values.to_dense() ==
      Vector{-3, 10, 4, 11});
  CHECK(history_in(library_file, {.columns = {"Tea"}, .from = "2025-12", .to = "2026-01-15"})
            .values.to_dense() == Vector{-2, 3});
  CHECK(history_in(library_file, {.to = "2025", .missing = "assets"}).values.to_dense() ==
        Vector{1.5, 0.1, -2, 0.2});
  const auto error_of = [](const formats::ReturnsQuery& query) {
    return input_error_of([&] { history_in(library_file, query); });
  };
  CHECK_THAT(error_of({.table = "weekly"}), Catch::Contains("\"Annual returns\""));
  CHECK_THAT(error_of({.columns = {"Teas"}}), Catch::Contains("Tea\""));
  CHECK_THAT(error_of({.from = "2030"}), Catch::Contains("goes from 202511 to 202602"));
  CHECK_THAT(error_of({.from = "May"}), Catch::Contains("is no date"));
  std::string mistyped = library_file;
  mistyped.replace(mistyped.find("11.00"), 2, "1l");
  CHECK_THAT(input_error_of([&] { history_in(mistyped, {.table = "annual"}); }),
             Catch::Contains("line 14, column 2"));
}

TEST_CASE("prices become returns, whatever their order and with an asset that starts late") {
  const bool is_newest_first = GENERATE(false, true);
  std::string text = "Date;old;new\n";
  for (int row = 0; row < 12; ++row) {
    const int t = is_newest_first ? 11 - row : row;
    text += fmt::format("28.{}.2025;{};{}\n", t + 1, 1 << t, t < 2 ? "" : std::to_string(t - 1));
  }
  const ReadHistory read = history_in(text, {.to = "2025-05"});
  CHECK(read.values.to_dense() == Vector{100, 100, 100, 50});
  CHECK_THAT(read.notes,
             Catch::Contains("holds prices") && Catch::Contains("new lacks the most, 2"));
  CHECK(history_in(text, {.values = "returns"}).values.shape()[0] == 10);
  CHECK_THAT(history_in("a\n1\n2\n").notes, Catch::Contains("taken as returns"));
}

TEST_CASE("dates are only understood where the day is clear") {
  using Texts = std::vector<std::string>;
  CHECK(formats::sortable_dates({"1/2/2026", "1/13/2026"}) == Texts{"20260102", "20260113"});
  CHECK(formats::sortable_dates({"1/2/2026", "13/1/2026"}) == Texts{"20260201", "20260113"});
  CHECK(formats::sortable_dates({"2026-01-05 16:00:00"}) == Texts{"20260105"});
  CHECK(formats::sortable_dates({"1/2/2026", "1/3/2026"}).empty());
  CHECK(formats::sortable_dates({"1", "2"}).empty());
}

TEST_CASE("a regression is read by its columns' names, with a certain intercept") {
  const Scratch scratch;
  scratch.write("data.csv", "x,y,z\n1,5,0\n2,7,1\n3,9,0\n");
  const auto read = [&](const char* keys) {
    return robust_least_squares::read(scratch.write(
        "fit.json",
        fmt::format(R"({{"problem": "robust-least-squares", "data": {{"file": "data.csv"}}, {},
                                    "uncertainty": {{"norm": "max", "radius": 0.01}}}})",
                    keys)));
  };
  const robust_least_squares::Problem problem = read(R"("response": "y", "predictors": ["x"])");
  CHECK(problem.names == std::vector<std::string>{"x", "intercept"});
  CHECK(solve(problem).solution.y[1] == Approx(3).epsilon(1e-3));
  CHECK(read(R"("response": "y", "intercept": false)").A.to_dense() == Vector{1, 0, 2, 1, 3, 0});
  CHECK_THAT(input_error_of([&] { read(R"("response": "w")"); }), Catch::Contains("response: "));
}

TEST_CASE("every kind of set is read, and takes its shape from its place") {
  const auto [set, worst] = GENERATE(table<std::string, double>({
      {R"({"norm": "l1", "radius": 2})", 4},
      {R"({"set": "box", "lower": [0, -1], "upper": [1, 3]})", 7},
      {R"({"set": "basis", "matrices": [[1, 1]], "of": {"norm": "max", "radius": 1}})", 3},
      {R"({"set": "image", "left": [[2], [1]], "of": {"set": "interval", "lower": [[0]], "upper": [[2]]}})",
       8},
      {R"({"set": "cut", "of": {"norm": "max", "radius": 1}, "A": [[1, 1]], "b": [1]})", 2},
      {R"({"set": "sum", "parts": [{"norm": "l1", "radius": 1}, {"norm": "max", "radius": 1}]})",
       5},
      {R"({"set": "hull", "parts": [{"norm": "l1", "radius": 1}, {"norm": "max", "radius": 1}]})",
       3},
      {R"({"set": "product", "parts": [{"norm": "l1", "radius": 1}, {"norm": "l1", "radius": 4}]})",
       9},
  }));
  const Scratch scratch;
  const robust_qp::Problem problem = robust_qp::read(scratch.write(
      "set.json",
      R"({"problem": "robust-qp", "objective": {"b": [0, 0], "uncertainty": )" + set + "}}"));
  CHECK(evaluate(problem, {{1, 2}}).objective == Approx(worst));
}

TEST_CASE("the robust examples are solved, and their results pass the check") {
  const auto [name, line] =
      GENERATE(table<std::string, std::string>({{"circuit", "left = "},
                                                {"heating", "intercept = "},
                                                {"investor", "worst case"},
                                                {"inventory", " demand[1]\n"}}));
  const Scratch scratch;
  const Path problem = source_file("examples/" + name + ".json");
  CHECK_THAT(run_program({"solve", problem, "--output", scratch / "result.json"}).out,
             Catch::Contains("optimal") && Catch::Contains(line));
  CHECK_THAT(run_program({"check", problem, scratch / "result.json"}).out,
             Catch::Contains("has the stated value"));
}

TEST_CASE("the generator of portfolio trees reads the same files") {
  const Scratch scratch;
  const Outcome outcome =
      run_program({"generate", "stqp", "--family=portfolio", "--returns",
                   scratch.write("r.csv", library_file), "--columns=Rope,Tea", "--from=202512",
                   "--n1=1", "--n2=1", "--scenarios=2", "--output", scratch / "tree.json"});
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.err, Catch::Contains("3 of 4 periods are used"));
}

}  // namespace
}  // namespace quadbound::test
