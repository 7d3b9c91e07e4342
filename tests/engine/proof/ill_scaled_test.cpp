#include <catch2/catch.hpp>
#include <fmt/format.h>

#include "support/any_kind.hpp"
#include "support/program.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

Summary solved(const std::string& name, const std::string& text) {
  const Scratch scratch;
  const front::Problem problem = kinds::read_problem(scratch.write(name, text), 1);
  const front::Answer answer = front::answer(problem, {});
  if (answer.summary().objective) check_solution(problem, answer);
  return answer.summary();
}

void check_optimum(const std::string& name, const std::string& text, double optimum) {
  CAPTURE(text);
  const Summary result = solved(name, text);
  REQUIRE(result.status == Status::optimal);
  CHECK(result.objective.value() == Approx(optimum).epsilon(2e-4));
  const double sign = result.sense == Sense::min ? 1 : -1;
  CHECK(sign * (result.bound.value() - optimum) <= 1e-6 * std::abs(optimum));
}

/// The exit status of `check` on this point.
int checked(const std::string& model, const std::string& x, const std::string& objective) {
  const Scratch scratch;
  const std::string result = fmt::format(
      R"({{"version": 1, "problem": "qcqp", "status": "feasible", "sense": "min", "bound": null, "objective": {}, "solution": {{"x": {}}}}})",
      objective, x);
  return run_program({"check", scratch.write("p.lp", model), scratch.write("r.json", result)})
      .status;
}

TEST_CASE("a square far from the origin keeps its value") {
  check_optimum(
      "p.lp",
      "min [2 x^2 - 4 x*y + 2 y^2]/2\nst x - y >= 7\nbounds\n4e8 <= x <= 6e8\n4e8 <= y <= 6e8\nend",
      49);
  check_optimum("p.lp", "min -4e7 x + [2 x^2]/2 + 400000000000005\nbounds\nx free\nend", 5);
}

TEST_CASE("a far optimum is neither infeasible nor unbounded") {
  check_optimum("p.json", R"({"problem": "robust-qp", "objective": {"Q": [[1]]}, "lower": [3e5]})",
                9e10);
  check_optimum("p.json",
                R"({"problem": "robust-qp", "objective": {"Q": [[1, 0], [0, 0]], "b": [0, -1]},
      "A": [[-4e6, 1]], "b": [0]})",
                -4e12);
  // The blocks say that x1 >= 200, x2 >= x1^2 and x3 >= x2^2.
  check_optimum("p.dat-s",
                "3\n3\n1 2 2\n0 0 1\n0 1 1 1 200\n1 1 1 1 1\n0 2 1 1 -1\n1 2 1 2 1\n2 2 2 2 1\n"
                "0 3 1 1 -1\n2 3 1 2 1\n3 3 2 2 1\n",
                1.6e9);
}

TEST_CASE("a square that contradicts a row is infeasible, however wide the box") {
  const std::string range = GENERATE("x free\ny free", "-1e9 <= x <= 1e9\n-1e9 <= y <= 1e9");
  const Summary result = solved(
      "p.lp", "min x\nst a: [x^2 - 2 x*y + y^2] <= 4\nb: x - y >= 5\nbounds\n" + range + "\nend");
  CHECK((result.status == Status::infeasible && result.certified));
}

TEST_CASE("a penalty does not widen the default gap") {
  check_optimum("p.lp",
                "max 10 a + 13 b + 7 c + 8 d - 1e11 over\nst 5 a + 7 b + 4 c + 4 d - over <= 13\n"
                "binary\na b c d\nend",
                25);
}

TEST_CASE("an optimum of zero ends, in any unit") {
  const double unit = GENERATE(1e-6, 1.0, 1e6);
  const Summary result = solved(
      "p.lp",
      fmt::format("min [{0} x^2 + {0} y^2]/2\nst x + 3 y >= 0\nbounds\nx free\ny free\nend", unit));
  CHECK(result.status == Status::optimal);
  CHECK(std::abs(result.objective.value()) <= 1e-8 * unit);
}

TEST_CASE("a big M buys nothing, in a solve or in `check`") {
  const std::string model =
      "min x + 10 open\nst a: x - 1e9 open <= 0\nb: x >= 2\nbinary\nopen\nend";
  check_optimum("p.lp", model, 12);
  CHECK(checked(model, "[2, 1]", "12") == 0);
  CHECK(checked(model, "[2, 2e-9]", "2") == 1);
}

TEST_CASE("a big M buys nothing in a row of the second stage") {
  const Scratch scratch;
  const std::string text =
      R"({"problem": "tsaro", "d": [-1e-9, 0.01], "integer": [1], "c": [1], "norm": 1,
      "A": [[0], [0], [0]], "D": [[1e-6, -1e9], [1, 0], [0, 1]], "b0": [4, 5e6, 1], "Q": [[-4], [0], [0]]})";
  const Path result =
      scratch.write("r.json", R"({"version": 1, "problem": "tsaro", "status": "feasible",
      "sense": "min", "objective": -0.005, "bound": null, "solution": {"z": [5e6, 0], "u": [1]}})");
  CHECK(run_program({"check", scratch.write("p.json", text), result}).status == 1);
  CHECK(solved("p.json", text).objective.value_or(0) >= -1e-9);
}

TEST_CASE("a row of integers holds exactly") {
  const std::string model = "min x + y\nst 6 x + 9 y = 30000001\ngeneral\nx y\nend";
  CHECK(solved("p.lp", model).status == Status::infeasible);
  CHECK(checked(model, "[5000000, 0]", "5000000") == 1);
}

TEST_CASE("a portfolio in dollars solves like one in fractions") {
  const double budget = GENERATE(1.0, 1e9);
  check_optimum("p.lp", fmt::format("min [2 a^2 + 6 b^2]/2\nst a + b = {}\nend", budget),
                0.75 * budget * budget);
}

TEST_CASE("the summary says when a bound is not certified") {
  const Scratch scratch;
  const Path file = scratch.write("p.dat-s", "2\n1\n2\n1 3\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n");
  CHECK_THAT(run_program({"solve", file, "--quiet", "--engine=admm"}).out,
             Contains("certified   no"));
  CHECK_THAT(run_program({"solve", source_file("examples/graph.clq"), "--quiet"}).out,
             !Contains("certified   no"));
}

}  // namespace
}  // namespace quadbound::test
