#include <catch2/catch.hpp>
#include <quadbound/semidefinite.hpp>

#include "kinds/conic/model.hpp"
#include "linalg/square.hpp"
#include "support/claims.hpp"
#include "support/draws.hpp"
#include "support/files.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("each engine finds Lovasz's theta of the pentagon") {
  const semidefinite::Problem problem = semidefinite::read(source_file("examples/pentagon.dat-s"));
  const Options options{.gap = 1e-6, .engine = GENERATE("interior-point", "first-order", "admm")};
  const semidefinite::Result result = solve(problem, options);
  CHECK(result.status == Status::optimal);
  CHECK(result.objective == Approx(std::sqrt(5)).epsilon(1e-6));
  if (options.engine == "interior-point") CHECK(result.certified);
  CHECK(evaluate(problem, result.solution).violation <= 1e-6);
  CHECK(evaluate(problem, {{4, 0, 0, 0, 0, 0}}).violation == Approx(1));
}

TEST_CASE("a conic program finds a largest eigenvalue, in any units") {
  for_each_seed(0, 40, [](int seed) {
    Draws draw(seed);
    const Index order = draw.size(1, 12);
    Matrix matrix = draw.matrix(order, order, -3, 3);
    const Vector units = draw.units(3);
    semidefinite::Problem problem{{units[0] * units[1]}, {order}};
    for (Index i = 0; i < order; ++i) {
      problem.entries.push_back({1, 0, i, i, units[1] * units[2]});
      for (Index j = 0; j <= i; ++j)
        problem.entries.push_back({0, 0, i, j, units[2] * (matrix[j][i] = matrix[i][j])});
    }
    Vector values(order);
    find_spectrum(order, matrix.data(), values.data(), nullptr, no_deadline);
    const semidefinite::Result result = solve(problem, {.abs_gap = 1e-7 * units[0]});
    CHECK(result.status == Status::optimal);
    CHECK(result.bound.value() / units[0] == Approx(values.back()).margin(1e-5));
    CHECK(result.objective.value() / units[0] == Approx(values.back()).margin(1e-5));
  });
}

TEST_CASE("conic programs with no optimum or with a box get a proof") {
  const auto [text, optimum] = GENERATE(table<std::string, double>({
      {"1\n1\n2\n1\n1 1 1 1 1\n1 1 2 2 -1\n0 1 1 2 1", infinity},
      {"2\n1\n2\n1 1\n1 1 1 2 1\n2 1 1 2 1\n0 1 1 1 1", infinity},
      {"2\n1\n2\n-1 0\n1 1 1 1 1\n2 1 2 2 1\n0 1 1 2 1", -infinity},
      {"2\n1\n-2\n0 -1\n1 1 1 1 1\n1 1 2 2 -1\n0 1 1 1 1", infinity},
      {"1\n2\n2 -1\n1\n1 1 1 1 1\n0 1 2 2 -1\n0 1 1 2 2\n1 2 1 1 -1\n0 2 1 1 -9", 4},
  }));
  CAPTURE(text);
  const semidefinite::Result result = solve(semidefinite::read_sdpa(text));
  check_closes(result, {}, optimum);
  CHECK(result.certified);
}

TEST_CASE("an SDPA file may have labels, brackets, comments and either triangle") {
  const semidefinite::Problem problem = semidefinite::read_sdpa(
      "\"title\n* more\n2 = mDIM\n2 = nBLOCK\n(2, -1) = bLOCKsTRUCT\n{1.0,\n+2D0}\n\n1 1 2 1 0.5 * "
      "why\n2 2 1 1 3\n");
  CHECK(problem.c == Vector{1, 2});
  CHECK(problem.blocks == std::vector<Index>{2, -1});
  CHECK(evaluate(problem, {{2, 1}}).violation == Approx(1));
}

TEST_CASE("a bad SDPA file names its line") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"", "line 1: the file ends before the number of variables"},
      {"2\n1\n2\n1\n1 1 1 1 1", "line 5: there are more than 2 costs"},
      {"9999999\n1\n2\n1", "line 4: the file ends after 1 of the 9999999 costs"},
      {"1\n1\n99999\n1", "line 3: a block's order"},
      {"1\n1\n2\n1\n1 1 3 1 1", "line 5: the row"},
      {"1\n1\n2\n1\n1 1 1 1 0,5", "line 5: expected"},
      {"1\n1\n2\n1\n1 1 1 1 nan", "line 5: \"nan\" is not a finite number"},
      {"1\n1\n-2\n1\n1 1 1 2 1", "line 5: the block is diagonal"},
      {"1\n1\n2\n1\n1 1 1 2 1\n1 1 2 1 1", "line 6: repeats line 5"},
      {"1\n1\n2\n1\n1 1 1 2 1\n*INTEGER\n*1", "line 6: integer variables"},
  }));
  const std::string written = text;
  CHECK_THAT(input_error_of([&] { semidefinite::read_sdpa(written); }), Catch::StartsWith(message));
}

}  // namespace
}  // namespace quadbound::test
